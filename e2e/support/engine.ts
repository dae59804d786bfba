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

/** Runs a statement in which each key of `tables`, as a word after FROM, JOIN or a comma, stands for that table. */
export function runSql(tables, sql, request = {}) {
  const ids = Object.keys(tables).map((name, index) => [name, `s${String(index).padStart(14, "0")}`]);
  const text = ids.reduce(
    (text, [name, id]) => text.replace(new RegExp(`(?<=(FROM|JOIN|,) )${name}\\b(?!\\.)`, "g"), id),
    sql,
  );
  const spools = Object.fromEntries(ids.map(([name, id]) => [id, tables[name].at ?? tables[name]]));
  return tasks.sql(spools, contracts.sqlRequest.parse({ sql: text, ...request }));
}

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
    records() {
      const { text } = tasks.formatBatch(at, matchRows().rows, {
        format: "json",
        columns: [],
        chosen: false,
      });
      return contracts.parseJson(`[${text}]`);
    },
    /** Runs a statement in which this table is `t`. */
    sql: (sql, request = {}) => runSql({ t: at }, sql, request),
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
