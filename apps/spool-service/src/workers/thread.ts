import { createRequire } from "node:module";
import { SpoolError, type SpoolErrorData } from "@spindl/contracts";
import { Piscina } from "piscina";
import { explain } from "../failures.js";

/** A thread either writes one catalog or runs the engine. */
export interface ThreadRole {
  catalog?: string;
}

/** An error loses its class between threads, so a coded one travels as data. */
export type Outcome = { value: unknown } | { error: SpoolErrorData };

export interface Thread {
  run<Value>(job: unknown): Promise<Value>;
  running(): boolean;
  stop(): Promise<void>;
}

const IDLE_MS = 300_000;

/** One worker thread, replaced if it dies. Unless it is `warm`, it starts on first use and ends when idle. */
export function startThread(role: ThreadRole, { warm }: { warm: boolean }): Thread {
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve("#worker"),
    workerData: role,
    minThreads: warm ? 1 : 0,
    maxThreads: 1,
    idleTimeout: IDLE_MS,
    // A thread that waits on atomics runs no timers, and the engine closes idle files by one.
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
      if ("error" in outcome) throw SpoolError.fromJSON(outcome.error);
      return outcome.value as Value;
    },
    running: () => pool.threads.length > 0,
    stop: () => pool.destroy(),
  };
}
