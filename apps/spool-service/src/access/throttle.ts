import { SpoolError } from "@spindl/contracts";
import type { ServiceSettings } from "../settings.js";
import type { Caller } from "./callers.js";

export interface Throttle {
  /** Counts one call against the caller's rate. */
  count(caller: Caller): void;
  /** Runs work that needs a thread, unless the caller has too much of it under way. */
  admit<Value>(caller: Caller, work: () => Promise<Value>): Promise<Value>;
}

export function createThrottle({ rateLimit, maxQueued }: ServiceSettings): Throttle {
  const calls = new Map<string, number>();
  const queued = new Map<string, number>();
  let second = 0;
  const add = (counts: Map<string, number>, key: string, change: number): number => {
    const count = (counts.get(key) ?? 0) + change;
    if (count === 0) counts.delete(key);
    else counts.set(key, count);
    return count;
  };
  const refuse = (limit: string, message: string): never => {
    throw new SpoolError("LIMIT_EXCEEDED", message, { limit, retry_after_seconds: 1 });
  };

  return {
    count({ key }) {
      const now = Math.floor(performance.now() / 1000);
      if (now !== second) calls.clear();
      second = now;
      if (add(calls, key, 1) > rateLimit)
        refuse("rate", `Too many calls: the limit is ${rateLimit} a second.`);
    },
    async admit({ key }, work) {
      try {
        if (add(queued, key, 1) > maxQueued) {
          refuse("queued_work", `Too much work is waiting: the limit is ${maxQueued} requests at a time.`);
        }
        return await work();
      } finally {
        add(queued, key, -1);
      }
    },
  };
}
