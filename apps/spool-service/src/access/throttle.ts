import { SpoolError } from "@spindl/contracts";
import type { ServiceSettings } from "../settings.js";
import type { Caller } from "./identify.js";

/** Counts a call against its caller's rate, and as under way until `ended`. Throws past either limit. */
export type Throttle = (caller: Caller, ended: Promise<void>) => void;

function add(counts: Map<string, number>, key: string, change: number): number {
  const count = (counts.get(key) ?? 0) + change;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
  return count;
}

function refuse(limit: string, message: string): never {
  throw new SpoolError("LIMIT_EXCEEDED", message, { limit, retry_after_seconds: 1 });
}

export function createThrottle({ rateLimit, maxQueued }: ServiceSettings): Throttle {
  const thisSecond = new Map<string, number>();
  const underWay = new Map<string, number>();
  let second = 0;

  return ({ key }, ended) => {
    const now = Math.floor(performance.now() / 1000);
    if (now !== second) thisSecond.clear();
    second = now;
    if (add(thisSecond, key, 1) > rateLimit)
      refuse("rate", `Too many calls: the limit is ${rateLimit} a second.`);
    if ((underWay.get(key) ?? 0) >= maxQueued) {
      refuse("queued_work", `Too many calls are under way: the limit is ${maxQueued} at a time.`);
    }
    add(underWay, key, 1);
    void ended.then(() => add(underWay, key, -1));
  };
}
