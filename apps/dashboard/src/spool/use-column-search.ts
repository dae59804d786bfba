import type { ColumnProfile, SpoolDescription } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { useSession } from "../session/session.js";
import { tellingColumns } from "./columns.js";

const SHOWN = 60;
const PAUSE_MS = 150;

/** Some of the columns whose name holds the text, and how many more there are. */
export function useColumnSearch(
  spool: SpoolDescription,
  text: string,
): { profiles: ColumnProfile[]; more: number } {
  const { client } = useSession();
  const [search, setSearch] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSearch(text), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  const { data } = useQuery({
    queryKey: ["columns", spool.spool_id, search],
    queryFn: ({ signal }) =>
      client.describe({ spool_id: spool.spool_id, search, limit: SHOWN, sample_size: 0 }, { signal }),
    placeholderData: keepPreviousData,
    // Only a spool too wide to describe at once needs the service for this.
    enabled: search !== "" && spool.profiles.length < spool.total_profiles,
  });

  const needle = text.toLowerCase();
  const known = spool.profiles.filter(({ name }) => name.toLowerCase().includes(needle));
  const found = text ? (data ?? { profiles: known, total_profiles: known.length }) : spool;
  const profiles = tellingColumns({ ...spool, profiles: found.profiles }, SHOWN);
  return { profiles, more: found.total_profiles - profiles.length };
}
