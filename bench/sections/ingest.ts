import { DuckDBInstance } from "@duckdb/node-api";
import { startService } from "../../e2e/support/service.js";
import { SETS, saved, store } from "../data.js";
import { MB, race, using } from "../measure.js";
import { figure, report } from "../report.js";

export async function ingest() {
  const duck = await (await DuckDBInstance.create()).connect();
  for (const [name, make] of Object.entries(SETS)) {
    const bytes = Buffer.from(make());
    const text = bytes.toString();
    const file = saved(`${name}.json`, bytes);
    const [ours, parse, duckdb] = await using(startService(), ({ client }) =>
      race(7, [
        () => store(client, bytes),
        () => JSON.parse(text),
        () => duck.run("CREATE OR REPLACE TABLE t AS SELECT * FROM read_json(?)", [file]),
      ]),
    );
    const measure = `Upload to a durable spool, ${name} (${figure(bytes.length / MB)} MB)`;
    report(measure, ours, ["JSON.parse", parse], 2.5);
    report(measure, ours, ["DuckDB read_json, in memory", duckdb]);
  }
  duck.closeSync();
}
