import type { SpoolDescription } from "@spindl/contracts/client";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useSession } from "../session/session.js";

export function useDescription(id: string): UseQueryResult<SpoolDescription> {
  const { client } = useSession();
  return useQuery({
    queryKey: ["spool", id],
    queryFn: ({ signal }) => client.describe({ spool_id: id, sample_size: 0 }, { signal }),
    // A spool's data is fixed, but the spool may have been pinned or deleted since the last visit.
    refetchOnMount: "always",
  });
}
