import { createRequire } from "node:module";
import { Worker as Thread } from "node:worker_threads";
import { explain } from "../failures.js";
import { type Outcome, PendingJobs, type Worker } from "./worker.js";

/** A thread either writes one catalog or runs the engine's ingests. */
export interface ThreadRole {
  catalog?: string;
}

/** One worker thread, replaced by the next job if it dies. It is for work whose length is bounded by its input. */
export function startThread(role: ThreadRole): Worker {
  let running: { thread: Thread; pending: PendingJobs } | undefined;

  function start(): NonNullable<typeof running> {
    const pending = new PendingJobs();
    const thread = new Thread(createRequire(import.meta.url).resolve("#worker"), {
      workerData: role,
      // V8 would let each thread's young generation grow to 48 MB, nearly all of it garbage.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    let cause: unknown = new Error("The worker thread ended.");
    thread.on("message", (outcome: Outcome) => pending.answerOldest(outcome));
    thread.on("error", (error) => {
      cause = explain(error);
    });
    thread.on("exit", () => {
      running = undefined;
      pending.failAll(cause);
    });
    return { thread, pending };
  }

  return {
    async run<Value>(job: unknown): Promise<Value> {
      running ??= start();
      running.thread.postMessage(job);
      return running.pending.add();
    },
    isFit: () => true,
    stop: async () => void (await running?.thread.terminate()),
  };
}
