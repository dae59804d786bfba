// A running statement can be stopped only by ending its process. So deadlines, the memory cap, cancellation and a
// prompt exit all work by killing it.
import { fork } from "node:child_process";
import { createRequire } from "node:module";
import { messageOf, SpoolError } from "@spindl/contracts";
import type { ServiceSettings } from "../settings.js";
import { OUT_OF_MEMORY } from "./watchdog.js";
import { type Outcome, PendingJobs, type Worker } from "./worker.js";

type QueryLimits = Pick<ServiceSettings, "querySeconds" | "queryBytes">;

/** A cancelled job gets this long to finish, which is quicker than starting another process. */
const CANCEL_GRACE_MS = 50;
/** A process that has kept more than this after a job is replaced, which gives the memory back. */
const MAX_IDLE_BYTES = 400 * 1024 * 1024;
const KEPT_ERROR_CHARS = 8000;

const ADVICE = "Check for a join without a condition, an endless recursion or a pattern that backtracks";

function pastDeadline({ querySeconds }: QueryLimits): SpoolError {
  return new SpoolError("LIMIT_EXCEEDED", `The query was ended after ${querySeconds} s.`, {
    limit: "time",
    suggestion: `${ADVICE}, or raise SPOOLER_QUERY_SECONDS.`,
  });
}

function pastMemory({ queryBytes }: QueryLimits): SpoolError {
  return new SpoolError("LIMIT_EXCEEDED", `The query ran out of memory: it may take ${queryBytes} bytes.`, {
    limit: "memory",
    suggestion: "Sort, join or select less at once, or raise SPOOLER_QUERY_BYTES.",
  });
}

export function startProcess(limits: QueryLimits): Worker {
  const child = fork(createRequire(import.meta.url).resolve("#query-process"), [String(limits.queryBytes)], {
    // A query process has no use for the service's tokens, database password and certificates.
    env: Object.fromEntries(
      Object.entries(process.env).filter(
        ([name]) => !/^(SPOOLER_|PGPASSWORD$|NODE_EXTRA_CA_CERTS$)/i.test(name),
      ),
    ),
    execArgv: ["--max-semi-space-size=4"],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
    // `fork` passes this on, though its type does not list it.
    ...{ windowsHide: true },
  });
  const pending = new PendingJobs();
  let isFit = true;
  let reason: unknown;
  let errorText = "";

  child.stderr?.on("data", (chunk) => {
    errorText = (errorText + chunk).slice(0, KEPT_ERROR_CHARS);
  });
  child.on("message", ({ outcome, bytes }: { outcome: Outcome; bytes: number }) => {
    isFit &&= bytes <= MAX_IDLE_BYTES;
    pending.answerOldest(outcome);
  });
  // A process that cannot be started or written to still closes.
  child.on("error", (error) => {
    errorText += messageOf(error);
  });
  const ended = new Promise<void>((resolve) => {
    child.once("close", (code, signal) => {
      isFit = false;
      reason ??= errorText.includes(OUT_OF_MEMORY)
        ? pastMemory(limits)
        : new SpoolError(
            "SPOOLER_UNAVAILABLE",
            `The query's process ended (${signal ?? code}).`,
            {},
            { cause: errorText },
          );
      pending.failAll(reason);
      resolve();
    });
  });

  function stop(why?: unknown): Promise<void> {
    isFit = false;
    reason ??= why;
    child.kill("SIGKILL");
    return ended;
  }

  return {
    async run<Value>(job: unknown, signal?: AbortSignal): Promise<Value> {
      if (!child.connected) await ended.then(() => Promise.reject(reason));
      // Only a caller's job has a signal, and a deadline. The service's own are quick, but may wait for a slow start.
      let timer = signal && setTimeout(() => stop(pastDeadline(limits)), limits.querySeconds * 1000);
      const cancel = (): void => {
        clearTimeout(timer);
        timer = setTimeout(() => stop(signal?.reason), CANCEL_GRACE_MS);
      };
      signal?.addEventListener("abort", cancel);
      try {
        child.send(job as object);
        return await pending.add();
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener("abort", cancel);
      }
    },
    isFit: () => isFit,
    stop,
  };
}
