import { SpoolError, type SpoolErrorData } from "@spindl/contracts";
import { explain } from "../failures.js";

/** A thread or a process that does one job at a time, in the order in which it gets them. */
export interface Worker {
  /** A worker that can be killed is, when the signal is aborted. */
  run<Value>(job: unknown, signal?: AbortSignal): Promise<Value>;
  /** False once it has ended, or should be replaced. */
  isFit(): boolean;
  /** Its unfinished jobs fail with the reason. */
  stop(reason?: Error): Promise<void>;
}

/** An error loses its class on the way from a worker, so it travels as data. */
export type Outcome = { value: unknown } | { error: SpoolErrorData } | { crash: string };

/** Runs in the worker. */
export function outcomeOf(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (thrown) {
    const error = explain(thrown);
    if (error instanceof SpoolError) return { error: error.toJSON() };
    return { crash: (error instanceof Error && error.stack) || String(error) };
  }
}

export function valueIn<Value>(outcome: Outcome): Value {
  if ("error" in outcome) throw SpoolError.fromJSON(outcome.error);
  if ("crash" in outcome) throw new Error(outcome.crash.split("\n")[0], { cause: outcome.crash });
  return outcome.value as Value;
}
