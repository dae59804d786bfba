import { type eventsRequest, type Parsed, SpoolError, type SpoolEvent } from "@spindl/contracts";
import type { Bookmark } from "@spindl/contracts/router";
import type { ActivityRecords, Happening, NewEvent } from "../catalog/activity-records.js";
import type { Holder, Scope } from "../catalog/scope.js";
import type { Log } from "./log.js";
import type { Metrics } from "./metrics.js";

export interface Activity {
  /** Events are written in batches, so that a query costs no write. */
  record(holder: Holder, event: NewEvent, tokensSaved?: number): void;
  flush(): Promise<void>;
  /** Stored events, then a bookmark once it has caught up, then live ones. `check` may refuse each batch. */
  follow(
    scope: Scope,
    request: Parsed<typeof eventsRequest>,
    options: { signal: AbortSignal | undefined; check(): Promise<unknown> },
  ): AsyncIterable<SpoolEvent | Bookmark>;
}

const FLUSH_MS = 100;
/** Subscribers also look now and then, in case a notice was lost or their token was revoked. */
const RECHECK_MS = 2000;

/** Subscriptions end when `stopping` is aborted. */
export function createActivity(
  records: ActivityRecords,
  metrics: Metrics,
  log: Log,
  stopping: AbortSignal,
): Activity {
  let pending = new Map<string, Happening[]>();
  let timer: NodeJS.Timeout | undefined;
  let written = Promise.resolve();
  const followers = new Map<() => void, string>();
  records.listen((changed) => {
    for (const [wake, workspace] of followers) if (workspace === changed) wake();
  });

  stopping.addEventListener("abort", () => {
    for (const wake of followers.keys()) wake();
  });

  async function write(): Promise<void> {
    const batches = pending;
    pending = new Map();
    clearTimeout(timer);
    timer = undefined;
    for (const [workspace, happenings] of batches) {
      await records
        .append(workspace, happenings)
        .catch((err: unknown) => log.warn({ err, events: happenings.length }, "events were not recorded"));
    }
  }

  function flush(): Promise<void> {
    written = written.then(write);
    return written;
  }

  async function startOf(
    scope: Scope,
    { lastEventId, recent, queries }: Parsed<typeof eventsRequest>,
  ): Promise<number> {
    await flush();
    if (!lastEventId) return records.before({ ...scope, queries }, recent);
    // An id that this catalog never gave comes from an earlier one, so everything here is new.
    const newest = await records.before({ ...scope, queries: "all" }, 0);
    const known = /^\d+$/.test(lastEventId) && Number(lastEventId) <= newest;
    return known ? Number(lastEventId) : 0;
  }

  return {
    record({ workspace, owner }, event, tokensSaved = 0) {
      metrics.tokensSaved.inc(tokensSaved);
      const batch = pending.get(workspace) ?? [];
      pending.set(workspace, batch);
      batch.push({ owner, event, tokensSaved });
      timer ??= setTimeout(flush, FLUSH_MS);
    },
    flush,
    async *follow(scope, request, { signal, check }) {
      let tick = await startOf(scope, request);
      let live = false;
      let wake = (): void => undefined;
      const notice = (): void => wake();
      const recheck = setInterval(notice, RECHECK_MS);
      followers.set(notice, scope.workspace);
      signal?.addEventListener("abort", notice);
      try {
        while (!signal?.aborted && !stopping.aborted) {
          // Made before the read, so that a notice which arrives during it is not missed.
          const woken = new Promise<void>((resolve) => {
            wake = resolve;
          });
          const events = await records.after({ ...scope, queries: request.queries }, tick);
          await check();
          yield* events;
          tick = Number(events.at(-1)?.id ?? tick);
          if (events.length > 0) continue;
          if (!live) yield { id: String(tick) };
          live = true;
          await woken;
        }
        // An error, since a client takes a subscription that just ends to be complete.
        if (stopping.aborted) throw new SpoolError("SPOOLER_UNAVAILABLE", "The spool service is stopping.");
      } finally {
        clearInterval(recheck);
        followers.delete(notice);
      }
    },
  };
}
