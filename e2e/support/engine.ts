import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as contracts from "@spindl/contracts";
import { afterAll } from "vitest";
import { tasks } from "../../apps/spool-service/src/engine/index.js";
import { newFolder } from "./files.js";

const folder = newFolder();
let made = 0;
afterAll(() => rmSync(folder, { recursive: true, force: true }));

export const newFiles = () => ({
  source: join(folder, `${++made}.src`),
  database: join(folder, `${made}.db`),
});

function tableAt(at) {
  const ask =
    (task, schema) =>
    (request = {}) =>
      task(at, schema.parse({ spool_id: "s", ...request }));
  const query = ask(tasks.query, contracts.queryRequest);
  const read = ask(tasks.read, contracts.readRequest);
  const matchRows = ask(tasks.matchRows, contracts.viewRequest);
  return {
    at,
    query,
    read,
    matchRows,
    describe: ask(tasks.describe, contracts.describeRequest),
    aggregate: ask(tasks.aggregate, contracts.aggregateRequest),
    distinct: ask(tasks.distinct, contracts.distinctRequest),
    histogram: ask(tasks.histogram, contracts.histogramRequest),
    where: (column, operator, value?) => [...matchRows({ filters: [{ column, operator, value }] }).rows],
    records: () => tasks.readRecords(at, matchRows().rows).map(contracts.parseJson),
  };
}

export function opened(files, result) {
  const tables = result.tables.map((table, index) => ({ ...table, ...tableAt({ ...files, table: index }) }));
  return { ...tables[0], ...result, tables };
}

/** Runs the engine in this thread on text, bytes or a value. Gives the result, which acts as its first table. */
export function spool(input, request = {}) {
  const files = newFiles();
  const isText = typeof input === "string" || input instanceof Uint8Array;
  writeFileSync(files.source, isText ? input : contracts.stringifyJson(input));
  return opened(files, tasks.ingest(files, contracts.createRequest.parse(request)));
}
