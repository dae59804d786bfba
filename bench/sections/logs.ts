import { startService } from "../../e2e/support/service.js";
import { CREATE } from "../data.js";
import { MB, memory, race, using } from "../measure.js";
import { figure, report } from "../report.js";

const START = Date.UTC(2024, 0, 31);
const JOBS = [
  "backup",
  "mail delivery",
  "search index merge",
  "nightly tax report export",
  "old cart and session removal",
];
const STATES = ["queued", "started", "paused", "resumed", "retried", "cancelled", "finished"];
const TRACE = ["Orders.load(Orders.java:88)", "Router.route(Router.java:214)", "Worker.run(Worker.java:31)"];

/** A number that looks random, and a name of letters that no mask can know. */
const scattered = (i: number) => Math.imul(i, 2654435761) >>> 0;
const userOf = (i: number) => (scattered(i) % 50_000).toString(26).replace(/\d/g, (d) => "qrstuvwxyz"[+d]);

function entryOf(i: number) {
  const n = scattered(i);
  const head = (level: string) => `${new Date(START + i * 97).toISOString()} ${level} [worker-${n % 16}]`;
  if (i % 500 === 499) {
    const frames = TRACE.map((frame) => `\n\tat com.example.shop.${frame}`).join("");
    return `${head("ERROR")} order ${n} could not be loaded\njava.io.IOException: connection reset${frames}`;
  }
  if (i % 50 === 7)
    return `${head("WARN")} slow query took ${n % 9000} ms on shard db-${n % 8}.internal:5432`;
  if (i % 10 === 3) return `${head("INFO")} ${JOBS[n % JOBS.length]} job ${n % 977} ${STATES[i % 7]}`;
  if (i % 5 === 0) return `${head("INFO")} user ${userOf(i)} signed in from 10.${n % 256}.${i % 256}.7`;
  if (i % 5 === 1)
    return `${head("DEBUG")} cache miss for key order:${n.toString(16)}, loading it from the store`;
  return `${head("INFO")} request ${n.toString(36)} to /api/orders/${n % 99_999} answered in ${n % 700} ms`;
}

/** An application's log of about this many megabytes. */
export function logOf(megabytes: number) {
  const entries: string[] = [];
  for (let bytes = 0; bytes < megabytes * MB; ) {
    const entry = entryOf(entries.length);
    entries.push(entry);
    bytes += entry.length + 1;
  }
  return entries.join("\n");
}

/** Stores the text three times in a service of its own. */
function ingest(text: string, expectsLog: boolean) {
  const bytes = Buffer.from(text);
  return using(startService(), async ({ client, child }) => {
    const store = async () => {
      const [{ spool_id, text_profile }] = (await client.create(CREATE, bytes)).spools;
      if (Boolean(text_profile?.log) !== expectsLog)
        throw new Error("The text was taken for the wrong kind.");
      await client.delete({ spool_id });
    };
    const [ms] = await race(3, [store], 0);
    return { ms, peak: memory(child.pid).peak };
  });
}

export async function logs() {
  const text = logOf(100);
  const log = await ingest(text, true);
  // As many bytes and lines, with no time stamp or level to recognise.
  const plain = await ingest(
    text.replaceAll(/^\d\S+ \w+/gm, (head) => "x".repeat(head.length)),
    false,
  );
  const measure = `a log of ${figure(text.length / MB)} MB`;
  report(`Upload to a durable spool, ${measure}`, log.ms, ["as plain lines", plain.ms], 3);
  report(`Service's peak memory, ${measure}`, log.peak, ["as plain lines", plain.peak], 2, "MB");
}
