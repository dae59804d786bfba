import { performance } from "node:perf_hooks";
import { subscribe } from "@spindl/core";

const LARGE_TOKENS = 100_000;
/** While large results follow each other, their memory is used again. */
const QUIET_MS = 300;
/** A stream is never whole in memory, so there is less to gain, and a collection costs V8's optimised code. */
const QUIET_AFTER_STREAM_MS = 10_000;
/** If the event loop was busy for more than this share of the wait, a collection would hold up a call. */
const BUSY_SHARE = 0.2;

/** The inspector's is the one collection that a program can ask for without flags. It opens no port. */
async function collectGarbage(): Promise<void> {
  const { Session } = await import("node:inspector/promises");
  const session = new Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage").finally(() => session.disconnect());
}

/**
 * People run an adapter for each server, and each would keep the memory of its largest result until V8 next
 * has a reason to collect. This is for spindl's own commands: a user's program decides such things itself.
 */
export function returnMemoryAfterLargeResults(): void {
  let timer: NodeJS.Timeout | undefined;
  function collectOnceQuiet(ms: number): void {
    clearTimeout(timer);
    const before = performance.eventLoopUtilization();
    timer = setTimeout(() => {
      if (performance.eventLoopUtilization(before).utilization > BUSY_SHARE) collectOnceQuiet(ms);
      // Node can be built without an inspector, and then the memory goes back later.
      else collectGarbage().catch(() => undefined);
    }, ms).unref();
  }
  subscribe("spooled", ({ result_tokens }) => {
    // A stream of records has no count of tokens.
    if (result_tokens === undefined) collectOnceQuiet(QUIET_AFTER_STREAM_MS);
    else if (result_tokens >= LARGE_TOKENS) collectOnceQuiet(QUIET_MS);
  });
}
