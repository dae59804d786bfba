import type { JsonValue } from "@spindl/contracts";
import Database from "better-sqlite3";
import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { valueConverter } from "./answer-values.js";
import { checkSelect } from "./check-select.js";
import { explainError } from "./explain-error.js";
import { addFunctions } from "./functions.js";
import { notesFor } from "./notes.js";
import { parseSelect, type Select } from "./parse-select.js";
import { type Source, sourceOf, sqlNameOf } from "./sources.js";
import { addSpoolTables } from "./spool-tables.js";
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
  notes: string[];
  /** It uses `random()`, so its rows depend on which of them were computed. */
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
    addFunctions(db, select);
    addWholeTextFunctions(db, spools, valueConverter(sources, undefined));
    const columns = checkSelect(db, select, sources);
    addSpoolTables(db, select, sources);
    const origins = columns.map((column) => originOf(column, select, sources));
    const converters = origins.map((origin) => valueConverter(sources, origin));
    return use({
      columns: columns.map(({ name }) => name),
      origins,
      notes: notesFor(select, sources),
      isRandom: select.names.has("random"),
      // Every page has this one plan, so its rows come in one order.
      rows: (offset) =>
        db
          .prepare<[bigint], unknown[]>(`SELECT * FROM (${select.text}) LIMIT -1 OFFSET ?`)
          .raw()
          .safeIntegers()
          .iterate(BigInt(offset)),
      convert: (row) => converters.map((convert, index) => convert(row[index])),
      count: () => db.prepare<[], number>(`SELECT count(*) FROM (${select.text})`).pluck().get() as number,
    });
  } catch (error) {
    throw explainError(error, select, sources) ?? error;
  } finally {
    db.close();
  }
}
