// While SQLite runs a statement, its thread does nothing else. So a second thread watches the process.
import { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";

/** V8 writes the same words to standard error when its own heap is full. */
export const OUT_OF_MEMORY = "out of memory";

const CHECK_MS = 10;
const KILOBYTE = 1024;

interface Watch {
  /** One number: while a job runs, the kilobytes that the process may have, and else 0. */
  limit: Int32Array;
  service: number;
}

function isGone(service: number): boolean {
  try {
    // Windows does not give an orphan a new parent.
    return process.ppid !== service || !process.kill(service, 0);
  } catch {
    return true;
  }
}

/** Runs in the second thread. It kills the process if a job takes too much memory or outlives the service. */
export function watch({ limit, service }: Watch): void {
  for (;;) {
    Atomics.wait(limit, 0, 0);
    const kilobytes = Atomics.load(limit, 0);
    if (kilobytes === 0) continue;
    const isOver = process.memoryUsage.rss() > kilobytes * KILOBYTE;
    if (isOver) writeSync(2, OUT_OF_MEMORY);
    if (isOver || isGone(service)) process.kill(process.pid, "SIGKILL");
    Atomics.wait(limit, 0, kilobytes, CHECK_MS);
  }
}

/** Gives a function that runs a job under watch. The job may take `maxBytes` more than the process had before it. */
export function startWatchdog(entry: URL, maxBytes: number): <Value>(job: () => Value) => Value {
  const limit = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const workerData: Watch = { limit, service: process.ppid };
  new Worker(entry, { workerData, resourceLimits: { maxYoungGenerationSizeMb: 1 } }).unref();
  return (job) => {
    const kilobytes = Math.ceil((process.memoryUsage.rss() + maxBytes) / KILOBYTE);
    Atomics.store(limit, 0, Math.min(kilobytes, 2 ** 31 - 1));
    Atomics.notify(limit, 0);
    try {
      return job();
    } finally {
      Atomics.store(limit, 0, 0);
    }
  };
}
