import type { SpoolEvent } from "@spindl/contracts/client";
import { useQueryClient } from "@tanstack/react-query";
import { useEffect, useState, useSyncExternalStore } from "react";
import { useSession } from "../session/session.js";

const KEPT = 50;
/** A busy service sends more events than are worth drawing one by one. */
const BATCH_MS = 300;
const RETRY_MS = 3000;

function onVisibilityChange(onChange: () => void): () => void {
  document.addEventListener("visibilitychange", onChange);
  return () => document.removeEventListener("visibilitychange", onChange);
}

export interface Events {
  /** Newest first. */
  events: SpoolEvent[];
  live: boolean;
  /** Whether the queries of dashboards and programs are among them. */
  allClients: boolean;
  setAllClients(wanted: boolean): void;
}

/** The latest events. Each batch of them also refreshes the overview's figures. */
export function useEvents(): Events {
  const { client } = useSession();
  const cache = useQueryClient();
  const [events, setEvents] = useState<SpoolEvent[]>([]);
  const [live, setLive] = useState(false);
  const [allClients, setAllClients] = useState(false);
  // A browser allows six connections to a host, which tabs in the background must not use up.
  const hidden = useSyncExternalStore(onVisibilityChange, () => document.hidden);

  useEffect(() => {
    if (hidden) return;
    const following = new AbortController();
    const { signal } = following;
    let latest: SpoolEvent[] = [];
    let shown = Promise.resolve();
    let queued = false;
    // Batches take turns, so that a slow refresh is never cancelled by the next.
    const showSoon = (): void => {
      if (queued) return;
      queued = true;
      shown = shown.then(async () => {
        await new Promise((resolve) => setTimeout(resolve, BATCH_MS));
        queued = false;
        if (signal.aborted) return;
        setEvents(latest);
        await cache.invalidateQueries({ queryKey: ["overview"] });
      });
    };
    const onConnection = (connected: boolean): void => {
      setLive(connected);
      if (connected) showSoon();
    };
    const follow = async (): Promise<void> => {
      try {
        const queries = allClients ? "all" : "models";
        const request = { recent: KEPT, lastEventId: latest[0]?.id, queries } as const;
        for await (const event of client.events(request, { signal, onConnection })) {
          latest = [event, ...latest.slice(0, KEPT - 1)];
          showSoon();
        }
      } catch {
        if (signal.aborted) return;
        // The overview's own requests then fail in the same way, and show the error.
        setLive(false);
        showSoon();
        setTimeout(follow, RETRY_MS);
      }
    };
    follow();
    return () => following.abort();
  }, [client, cache, hidden, allClients]);

  return { events, live, allClients, setAllClients };
}
