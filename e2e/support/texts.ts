// Texts for tests, made with plain code so that expected answers can be computed from their parts.
import { times } from "./data-sets.js";

/** An application's entries over five hours. One in the middle is fatal. */
export const logEntries = times(1500, (i) => {
  const time = new Date(Date.UTC(2024, 0, 31, 8) + i * 12_000).toISOString();
  if (i === 777) return { time, level: "FATAL", message: "ledger is corrupt", trace: [] };
  const trace = ["Error: socket hang up", `    at charge (pay.js:${i}:1)`];
  if (i % 37 === 36) return { time, level: "ERROR", message: `payment ${i} was refused`, trace };
  return { time, level: "INFO", message: `order ${i} shipped in ${i % 90} ms`, trace: [] };
});

export const logLines = logEntries.flatMap(({ time, level, message, trace }) => [
  `${time.replace("T", " ").replace("Z", " UTC")} ${level} ${message}`,
  ...trace,
]);

/** What `grep -n -i -F -C` prints. */
export function grep(lines: string[], search: string, context: number) {
  const matches = lines.map((line) => line.toLowerCase().includes(search.toLowerCase()));
  const isShown = (at: number) => matches.slice(Math.max(0, at - context), at + context + 1).includes(true);
  const printed: string[] = [];
  for (const [at, line] of lines.entries()) {
    if (!isShown(at)) continue;
    if (context > 0 && printed.length > 0 && !isShown(at - 1)) printed.push("--");
    printed.push(`${at + 1}${matches[at] ? ":" : "-"}${line}`);
  }
  return printed;
}
