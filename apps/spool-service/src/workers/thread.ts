import { createRequire } from "node:module";
import { Piscina } from "piscina";
import { explain } from "../failures.js";
import { type Outcome, valueIn, type Worker } from "./worker.js";

/** A thread either writes one catalog or runs the engine's ingests. */
export interface ThreadRole {
  catalog?: string;
}

/** One worker thread, replaced if it dies. It is for work whose length is bounded by its input. */
export function startThread(role: ThreadRole): Worker {
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve("#worker"),
    workerData: role,
    minThreads: 1,
    maxThreads: 1,
    atomics: "disabled",
    recordTiming: false,
    // V8 would let each thread's young generation grow to 48 MB, nearly all of it garbage.
    resourceLimits: { maxYoungGenerationSizeMb: 12 },
  });
  // A thread that dies between jobs fails no request.
  pool.on("error", () => undefined);
  return {
    async run<Value>(job: unknown): Promise<Value> {
      const outcome: Outcome = await pool.run(job).catch((error: unknown) => Promise.reject(explain(error)));
      return valueIn(outcome);
    },
    isFit: () => true,
    stop: () => pool.destroy(),
  };
}
