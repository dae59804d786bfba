// The entry point of every worker thread. Each loads only what its role needs.
import { SpoolError } from "@spindl/contracts";
import { workerData } from "piscina";
import { sql } from "./catalog/sql.js";
import { explain } from "./failures.js";
import type { Outcome, ThreadRole } from "./workers/thread.js";

async function load({ catalog }: ThreadRole): Promise<(job: never) => unknown> {
  if (catalog === undefined) return (await import("./workers/jobs.js")).runJob;
  const connection = (await import("./catalog/sqlite-connection.js")).connectSqlite(catalog);
  connection.run(sql`PRAGMA synchronous = FULL`);
  return connection.run;
}

export default load(workerData).then((handle) => (job: never): Outcome => {
  try {
    return { value: handle(job) };
  } catch (thrown) {
    const error = explain(thrown);
    if (error instanceof SpoolError) return { error: error.toJSON() };
    // SQLite's errors are not real Errors, and would arrive without their message.
    throw new Error(String(error), { cause: error instanceof Error ? error.stack : undefined });
  }
});
