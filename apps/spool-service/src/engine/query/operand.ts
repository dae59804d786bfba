// Makes any reference a plain SQL column. One that is not stored is computed once, into a temporary table
// with its value in v, its record's row in k0, and in k1, k2… the number of its element in each array.
import { checkLimit, isJsonObject, ROW_COLUMN } from "@spindl/contracts";
import { LOCAL_DATE } from "../../detect/text/cell-types.js";
import { type Cell, fromCell, toCell } from "../cell.js";
import { ColumnTally } from "../ingest/column-tally.js";
import type { Traits } from "../store/format.js";
import { rowInserter } from "../store/insert-rows.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { applyFunctions, baseValue, type Maybe, member } from "./evaluate.js";
import { quote, unknownName } from "./query-error.js";
import { arraysOf, EACH, parseReference, type Reference } from "./reference.js";

export interface Operand {
  name: string;
  /** The SQL expression of its cell. */
  sql: string;
  traits: Traits;
  /** The temporary table that `sql` reads, if any. */
  derived?: string;
  /** The arrays that it expands. */
  arrays: string[];
  note?: string;
}

export const NUMBERS: Traits = {
  numbers: true,
  strings: false,
  booleans: false,
  containers: false,
  numericText: false,
  exact: false,
  magnitude: 2 ** 32,
};

const CHUNK_ROWS = 1024;
const MAX_SUGGESTED_KEYS = 2000;

function* baseValues(table: Table, reference: Reference): Iterable<Maybe> {
  const slot = reference.column?.slot;
  if (slot === undefined) {
    for (let row = 1; row <= table.records; row++) yield baseValue(reference, table.record(row), row);
    return;
  }
  const chunk = table.db
    .prepare<[number], Cell>(`SELECT c${slot} FROM ${table.sqlName} WHERE rowid > ? LIMIT ${CHUNK_ROWS}`)
    .pluck();
  for (let row = 0; row < table.records; row += CHUNK_ROWS)
    for (const cell of chunk.all(row)) yield fromCell(cell);
}

function fill(
  table: Table,
  reference: Reference,
  name: string,
  keys: string[],
): Pick<Operand, "traits" | "note"> {
  const { steps, functions } = reference;
  const insert = rowInserter(table.db, name, [...keys, "v"]);
  const tally = new ColumnTally({ memory: 0, work: 0 });
  const position = keys.map(() => 0);
  let cells: Cell[] = [];
  let values: Cell[] = [];
  const flush = (): void => {
    insert(cells);
    tally.add(values);
    cells = [];
    values = [];
  };

  // The first step that no record gets past is a mistake, if it is a key and there was something to look in.
  const reached = { step: 0, keys: new Set<string>(), values: 0 };
  let unreadable = 0;
  function visit(value: Maybe, at: number, depth: number): void {
    if (value !== undefined && at > reached.step)
      Object.assign(reached, { step: at, keys: new Set(), values: 0 });
    const step = steps[at];
    if (step === undefined) {
      const cell = toCell(applyFunctions(reference, value));
      if (cell === null && value !== null && value !== undefined) unreadable++;
      cells.push(...position, cell);
      if (values.push(cell) >= CHUNK_ROWS) flush();
    } else if (step !== EACH) {
      if (at === reached.step && value !== undefined && value !== null) {
        reached.values++;
        if (isJsonObject(value) && reached.keys.size < MAX_SUGGESTED_KEYS)
          for (const key in value) reached.keys.add(key);
      }
      visit(member(value, step), at + 1, depth);
    } else if (Array.isArray(value)) {
      checkLimit("expanded_rows", (position[depth + 1] as number) + value.length);
      for (const element of value) {
        (position[depth + 1] as number)++;
        visit(element, at + 1, depth + 1);
      }
    }
  }
  for (const value of baseValues(table, reference)) {
    (position[0] as number)++;
    visit(value, 0, 0);
  }
  flush();

  const missed = steps[reached.step];
  if (typeof missed === "string" && reached.values > 0) {
    throw unknownName(`key in ${quote(reference.text)}:`, missed, reached.keys);
  }
  const note = `${unreadable} values in ${quote(reference.text)} are not year-first dates or epoch times, and count as null.`;
  return { traits: tally.traits(), note: unreadable > 0 && functions.length > 0 ? note : undefined };
}

function derive(table: Table, reference: Reference): Operand {
  const arrays = arraysOf(reference);
  const name = `d${table.result.temporaryTables++}`;
  const keys = ["k0", ...arrays.map((_, index) => `k${index + 1}`)];
  const columns = keys.map((key) => (key === keys.at(-1) ? `${key} INTEGER PRIMARY KEY` : `${key} INTEGER`));
  const learned = table.db.transaction(() => {
    table.db.exec(`CREATE TEMP TABLE ${name} (${columns.join(",")}, v)`);
    return fill(table, reference, name, keys);
  })();
  return { name: reference.text, sql: `${name}.v`, derived: name, arrays, ...learned };
}

const derivedOf = whileOpen((_: Table) => new Map<string, Operand>());

export function operandOf(table: Table, name: string): Operand {
  const reference = parseReference(table, name);
  const { path, column, steps, functions } = reference;
  if (steps.length === 0 && functions.length === 0) {
    if (path === ROW_COLUMN) return { name, sql: "t.rowid", traits: NUMBERS, arrays: [] };
    if (column?.slot !== undefined) {
      const note = LOCAL_DATE.test(column.profile.example ?? "")
        ? `${quote(name)} has dates that do not begin with the year; they compare and sort as text.`
        : undefined;
      return { name, sql: `t.c${column.slot}`, traits: column.traits, arrays: [], note };
    }
  }
  const derived = derivedOf(table);
  const operand = derived.get(name) ?? derive(table, reference);
  derived.set(name, operand);
  return operand;
}
