import type { JsonValue } from "@spindl/contracts";
import Database from "better-sqlite3";
import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { valueConverter } from "./answer-values.js";
import { explainError } from "./explain-error.js";
import { notesFor } from "./notes.js";
import { parseSelect, type Select } from "./parse-select.js";
import { MAX_COLUMNS, type Source, sourceOf, sqlNameOf } from "./sources.js";
import { addSpoolTables } from "./spool-tables.js";
import { understand } from "./understand.js";
import { WatchedRuns } from "./watched-runs.js";
import { addWholeTextFunctions } from "./whole-texts.js";

export interface OpenSpool {
  spoolId: string;
  table: Table;
  /** The path of its result's database. */
  file: string;
}

/** A statement that is ready to run. */
export interface OpenSelect {
  columns: string[];
  /** For each column, the spool's column that it shows as it is, if it does. */
  origins: (StoredColumn | undefined)[];
  /** It grows as rows are computed, so read it after them. */
  notes: string[];
  /** It uses `random()` or `randomblob()`, so its rows depend on which of them were computed. */
  isRandom: boolean;
  /** SQLite's own rows, from the one after `offset`. */
  rows(offset: number): Iterable<unknown[]>;
  convert(row: unknown[]): JsonValue[];
  count(): number;
}

function originOf(
  { table, column }: Database.ColumnDefinition,
  select: Select,
  sources: Source[],
): StoredColumn | undefined {
  // SQLite tells the origin of only one half of a union.
  if (select.names.has("union")) return undefined;
  return sources.find(({ spoolId }) => spoolId === table)?.columns.find((one) => sqlNameOf(one) === column);
}

/** Every page of rows has this one plan, so the rows come in one order. */
function* rowsFrom(runs: WatchedRuns, offset: number): Iterable<unknown[]> {
  const [first, rest] = runs.run(
    (sql) => `SELECT * FROM (${sql}) LIMIT -1 OFFSET ${BigInt(offset)}`,
    (statement: Database.Statement<[], unknown[]>) => {
      const rows = statement.raw().safeIntegers().iterate();
      return [rows.next(), rows] as const;
    },
  );
  if (first.done) return;
  try {
    yield first.value;
    yield* rest;
  } finally {
    rest.return?.();
  }
}

/** SQLite skips columns that a count does not need. This forces them while a watch may be in one. */
function countRows(runs: WatchedRuns, width: number): number {
  function counting(sql: string): string {
    const names = Array.from({ length: runs.isWatching ? width : 0 }, (_, index) => `c${index}`);
    const counts = ["*", ...names.slice(0, MAX_COLUMNS)].map((name) => `count(${name})`);
    return `WITH _answer${names.length > 0 ? `(${names})` : ""} AS (${sql}) SELECT ${counts} FROM _answer`;
  }
  return runs.run(counting, (statement) => statement.pluck().get() as number);
}

/** Runs `use` on a connection of the statement's own, which has its spools and nothing else. */
export function withSelect<Value>(
  spools: OpenSpool[],
  sql: string,
  use: (select: OpenSelect) => Value,
): Value {
  const select = parseSelect(sql);
  // A spool that only `original()` names needs no table, and its doubts do not bear on the answer.
  const sources = spools
    .filter(({ spoolId }) => select.names.has(spoolId))
    .map(({ spoolId, table, file }) => sourceOf(spoolId, table, file, select));
  const db = new Database(":memory:");
  try {
    // In memory, the memory cap bounds a sort too, and the statement writes no file.
    db.pragma("temp_store = MEMORY");
    addWholeTextFunctions(db, spools, valueConverter(sources, undefined));
    const understood = understand(db, select, sources);
    const { columns, findings } = understood;
    addSpoolTables(db, understood.sql, sources, findings);
    const notes = notesFor(sources, findings);
    const isRandom = select.names.has("random") || select.names.has("randomblob");
    // A run that began again would get other random numbers.
    const records = isRandom ? 0 : Math.max(0, ...sources.map(({ table }) => table.records));
    const runs = new WatchedRuns(db, understood, notes, records);
    const origins = columns.map((column) => originOf(column, select, sources));
    const converters = origins.map((origin) => valueConverter(sources, origin));
    return use({
      columns: columns.map(({ name }) => name),
      origins,
      notes,
      isRandom,
      rows: (offset) => rowsFrom(runs, offset),
      convert: (row) => converters.map((convert, index) => convert(row[index])),
      count: () => countRows(runs, columns.length),
    });
  } catch (error) {
    throw explainError(error, select, sources) ?? error;
  } finally {
    db.close();
  }
}
