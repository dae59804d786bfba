import { inspect } from "node:util";
import { type Logger, pino } from "pino";

export type Log = Logger;

/** Lines are dropped, rather than held, once this much waits for a reader. */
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
    // Not pino's own destination, which at exit waits for ever on a pipe that nobody reads.
    { write: (line) => process.stderr.writableLength < MAX_BACKLOG_BYTES && process.stderr.write(line) },
  );
}
