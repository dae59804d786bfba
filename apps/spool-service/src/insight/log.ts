import { inspect } from "node:util";
import { destination, type Logger, pino } from "pino";

export type Log = Logger;

/** Lines are dropped, rather than the service stalled, once this much waits for a reader. */
const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;

/** Only an error's stack and cause: its other fields may hold row data. */
function describeError(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : inspect(error, { depth: 0 });
  return error.cause === undefined
    ? `${error.stack}`
    : `${error.stack}\ncaused by ${describeError(error.cause)}`;
}

/** JSON lines on standard error. */
export function createLog(level: string): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    destination({ dest: 2, sync: false, maxLength: MAX_BACKLOG_BYTES }).on("error", () => undefined),
  );
}
