import { setTimeout } from "node:timers/promises";
import { discard, finishRemoval } from "./lifetime.js";
import type { Service } from "./service.js";

const EXPIRY_SWEEP_MS = 1000;
const STRAY_SWEEP_MS = 300_000;

async function removeExpired(service: Service, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const removal = await service.catalog.spools.expire();
    if (!removal) return;
    await finishRemoval(service, "expired", removal);
  }
}

/** Removes files that the catalog does not name: those of a crash, or those that another replica deleted. */
export async function removeStrays(service: Service): Promise<void> {
  // Files are listed before the catalog is asked: a result that is no longer a draft is in it by then, or never.
  const finished = (await service.files.list()).filter((resultId) => !service.drafts.has(resultId));
  for (const resultId of await service.catalog.spools.unknownResults(finished))
    await discard(service, resultId);
}

/** Sweeps until the signal is aborted. */
export async function keepSweeping(service: Service, signal: AbortSignal): Promise<void> {
  async function every(interval: number, sweep: typeof removeExpired): Promise<void> {
    let failing = false;
    while (await setTimeout(interval, true, { signal }).catch(() => false)) {
      try {
        await sweep(service, signal);
        failing = false;
      } catch (err) {
        if (!failing) service.log.warn({ err }, "the sweep failed");
        failing = true;
      }
    }
  }
  await Promise.all([every(EXPIRY_SWEEP_MS, removeExpired), every(STRAY_SWEEP_MS, removeStrays)]);
}
