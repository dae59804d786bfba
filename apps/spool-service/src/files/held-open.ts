// Windows refuses to remove or rename a file that SQLite, a virus scanner or an indexer has open.
import { setTimeout as delay } from "node:timers/promises";
import { codeOf } from "../failures.js";

const RETRY_MS = 50;
const LAST_TRIES = 20;

export const isHeldOpen = (error: unknown): boolean =>
  process.platform === "win32" && ["EBUSY", "EPERM", "EACCES"].includes(codeOf(error));

/**
 * Repeats a change to files until it succeeds. Once the service's own processes have `closed` them, other
 * programs get another second.
 */
export async function retryWhileHeld(change: () => Promise<unknown>, closed?: Promise<void>): Promise<void> {
  let triesLeft = Number.POSITIVE_INFINITY;
  void Promise.resolve(closed).then(() => {
    triesLeft = LAST_TRIES;
  });
  for (;;) {
    try {
      await change();
      return;
    } catch (error) {
      if (!isHeldOpen(error) || triesLeft === 0) throw error;
    }
    triesLeft--;
    await delay(RETRY_MS);
  }
}
