import { subscribe } from "@spindl/core";
import { LOG_LEVELS } from "./settings.js";

type Level = (typeof LOG_LEVELS)[number];

let least = LOG_LEVELS.indexOf("warn");
let subscriptions: (() => void)[] = [];

/** Writes one line of JSON on standard error. Fields never hold tokens, arguments or results. */
export function log(level: Exclude<Level, "silent">, event: string, fields: object): void {
  if (LOG_LEVELS.indexOf(level) < least) return;
  process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), level, event, ...fields })}\n`);
}

const LOGGED = [
  ["call", "info"],
  ["spooled", "info"],
  ["fallback", "warn"],
  ["unstored", "error"],
] as const;

/** Standard error belongs to the process, and so does the level. Events below it are not even made. */
export function startLogging(level: Level): void {
  least = LOG_LEVELS.indexOf(level);
  for (const stop of subscriptions) stop();
  subscriptions = LOGGED.filter(([, at]) => LOG_LEVELS.indexOf(at) >= least).map(([name, at]) =>
    subscribe(name, (event) => log(at, name, event)),
  );
}
