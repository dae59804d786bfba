import { writeSync } from "node:fs";
import { finished } from "node:stream";
import { messageOf, SpoolError } from "@spindl/contracts/errors";

/** An error's message, with the service's suggestion, on one line. */
export function explain(cause: unknown): string {
  const suggestion = cause instanceof SpoolError ? cause.details.suggestion : undefined;
  return `${messageOf(cause).trim()} ${suggestion ?? ""}`.trim().replace(/\s*\n\s*/g, " ");
}

/** Ends the command with one line on standard error. */
export function fail(cause: unknown): never {
  writeSync(2, `spindl: ${explain(cause)}\n`);
  process.exit(1);
}

interface Closable {
  close(): Promise<void>;
}

/** Exits even if the server's tools still hold a socket or a timer open. */
function closeAndExit(server: Closable): void {
  server.close().then(() => process.exit(), fail);
}

/** A second signal ends the process at once. */
export function exitOnSignals(server: Closable): void {
  let closing = false;
  // The listener stays in place, as proper-lockfile kills the process on a signal for which it sees no other.
  const onSignal = (): void => {
    if (closing) process.exit(1);
    closing = true;
    closeAndExit(server);
  };
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, onSignal);
}

export function exitWithStdin(server: Closable): void {
  finished(process.stdin, { writable: false }, () => closeAndExit(server));
}
