import { SpoolError, type SpoolErrorData } from "@spindl/contracts";
import { explain } from "../failures.js";

/** A thread or a process that does one job at a time, in the order in which it gets them. */
export interface Worker {
  /** Aborting the signal kills a worker that can be killed, which a process can and a thread cannot. */
  run<Value>(job: unknown, signal?: AbortSignal): Promise<Value>;
  /** False once it has ended, or should be replaced. */
  isFit(): boolean;
  /** Its unfinished jobs fail with the reason. */
  stop(reason?: Error): Promise<void>;
}

/** An error loses its class on the way from a worker, so it travels as data. */
export type Outcome = { value: unknown } | { error: SpoolErrorData } | { crash: string };

export function failureOf(thrown: unknown): Outcome {
  const error = explain(thrown);
  if (error instanceof SpoolError) return { error: error.toJSON() };
  return { crash: (error instanceof Error && error.stack) || String(error) };
}

/** Runs in the worker. */
export function outcomeOf(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (thrown) {
    return failureOf(thrown);
  }
}

/** The jobs that a worker has been sent and has not answered. */
export class PendingJobs {
  private readonly jobs: { resolve(value: unknown): void; reject(reason: unknown): void }[] = [];

  add<Value>(): Promise<Value> {
    return new Promise<unknown>((resolve, reject) => this.jobs.push({ resolve, reject })) as Promise<Value>;
  }

  answerOldest(outcome: Outcome): void {
    const job = this.jobs.shift();
    if ("value" in outcome) job?.resolve(outcome.value);
    else if ("error" in outcome) job?.reject(SpoolError.fromJSON(outcome.error));
    else job?.reject(new Error(outcome.crash.split("\n")[0], { cause: outcome.crash }));
  }

  failAll(reason: unknown): void {
    for (const job of this.jobs.splice(0)) job.reject(reason);
  }
}
