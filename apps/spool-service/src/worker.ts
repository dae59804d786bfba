// The entry point of every worker thread. Each loads only what its role needs.
import { parentPort, workerData } from "node:worker_threads";
import { sql } from "./catalog/sql.js";
import type { ThreadRole } from "./workers/thread.js";
import { failureOf } from "./workers/worker.js";

async function load({ catalog }: ThreadRole): Promise<(job: never) => unknown> {
  if (catalog === undefined) return (await import("./workers/jobs.js")).runJob;
  const connection = (await import("./catalog/sqlite-connection.js")).connectSqlite(catalog);
  connection.run(sql`PRAGMA synchronous = FULL`);
  return connection.run;
}

const handle = await load(workerData);
// Answers go back in the order of their jobs, though an ingest may have to wait.
let earlier = Promise.resolve();
parentPort?.on("message", (job) => {
  earlier = earlier
    .then(() => handle(job as never))
    .then((value) => ({ value }), failureOf)
    .then((outcome) => parentPort?.postMessage(outcome));
});
