import type { JsonValue } from "@spindl/contracts";
import Database from "better-sqlite3";
import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { valueConverter } from "./answer-values.js";
import { prepareChecked } from "./check-select.js";
import { explainError } from "./explain-error.js";
import { NOTED } from "./meaning/findings.js";
import { notesFor } from "./notes.js";
import { parseSelect, type Select } from "./parse-select.js";
import { MAX_COLUMNS, type Source, sourceOf, sqlNameOf } from "./sources.js";
import { addSpoolTables } from "./spool-tables.js";
import { understand } from "./understand.js";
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

/** SQLite skips columns that a count does not need. This forces the first `computed`, so their watches see all rows. */
function countRows(db: Database.Database, sql: string, computed: number): number {
  const names = Array.from({ length: computed }, (_, index) => `c${index}`);
  const counts = ["*", ...names.slice(0, MAX_COLUMNS)].map((name) => `count(${name})`);
  const count = `WITH _answer${computed > 0 ? `(${names})` : ""} AS (${sql}) SELECT ${counts} FROM _answer`;
  return prepareChecked<number>(db, count).pluck().get() as number;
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
    const notes: string[] = [];
    db.function(NOTED, { deterministic: true }, (index) => {
      const note = findings?.watches[index as number];
      if (note && !notes.includes(note)) notes.push(note);
      return null;
    });
    const { sql: text, columns, findings } = understand(db, select, sources);
    addSpoolTables(db, text, sources, findings);
    notes.push(...notesFor(select, sources, findings));
    const origins = columns.map((column) => originOf(column, select, sources));
    const converters = origins.map((origin) => valueConverter(sources, origin));
    return use({
      columns: columns.map(({ name }) => name),
      origins,
      notes,
      isRandom: select.names.has("random") || select.names.has("randomblob"),
      // Every page of rows has this one plan, so the rows come in one order.
      rows: (offset) =>
        prepareChecked<unknown[]>(db, `SELECT * FROM (${text}) LIMIT -1 OFFSET ${BigInt(offset)}`)
          .raw()
          .safeIntegers()
          .iterate(),
      convert: (row) => converters.map((convert, index) => convert(row[index])),
      count() {
        const isWatching = findings?.watches.some((note) => !notes.includes(note));
        return countRows(db, text, isWatching ? columns.length : 0);
      },
    });
  } catch (error) {
    throw explainError(error, select, sources) ?? error;
  } finally {
    db.close();
  }
}
