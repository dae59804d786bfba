import { writeSync } from "node:fs";
import { finished } from "node:stream";
import { messageOf } from "@spindl/contracts";

/** Ends the command with one line on standard error. */
export function fail(cause: unknown): never {
  writeSync(
    2,
    `spindl: ${messageOf(cause)
      .trim()
      .replace(/\s*\n\s*/g, " ")}\n`,
  );
  process.exit(1);
}

interface Closable {
  close(): Promise<void>;
}

/** Exits whatever the server's tools still hold open. */
function closeAndExit(server: Closable): void {
  server.close().then(() => process.exit(), fail);
}

export function exitOnSignals(server: Closable): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => closeAndExit(server));
}

export function exitWithStdin(server: Closable): void {
  finished(process.stdin, { writable: false }, () => closeAndExit(server));
}
