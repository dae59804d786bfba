// Makes any reference a plain SQL column. One that is not stored is computed once, into a temporary table
// with its value in v, its record's row in k0, and in k1, k2… the number of its element in each array.
import { type ColumnProfile, isJsonObject, ROW_COLUMN } from "@spindl/contracts";
import type { ColumnReading } from "../../reading/reading.js";
import { cellChunks } from "../store/cells.js";
import type { Learned, Traits } from "../store/format.js";
import { rowInserter } from "../store/insert-rows.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { ColumnTally } from "../tally/column-tally.js";
import { noAllowance } from "../tally/value-counts.js";
import { type Cell, fromCell, toCell } from "../values/cell.js";
import { applyFunctions, baseValue, type Maybe, member } from "./evaluate.js";
import { quote, unknownName } from "./query-error.js";
import { readCellSql } from "./read-cell.js";
import { arraysOf, EACH, isPlain, parseReference, type Reference } from "./reference.js";

/** Something that a query can compare: a column, or a group's key or aggregate. */
export interface Typed {
  name: string;
  /** The SQL expression of what its cell means. */
  sql: string;
  /** The SQL expression of its cell as it was sent. */
  sent: string;
  traits: Traits;
  reading?: ColumnReading;
  profile?: ColumnProfile;
}

export interface Operand extends Typed {
  /** The temporary table that `sql` reads, if any. */
  derived?: string;
  /** The arrays that it expands. */
  arrays: string[];
  /** The doubts of every answer that uses it. */
  notes: string[];
}

export const NUMBERS: Traits = {
  numbers: true,
  strings: false,
  booleans: false,
  containers: false,
  exact: false,
  magnitude: 2 ** 32,
  decimals: 0,
};

const CHUNK_ROWS = 1024;
const MAX_SUGGESTED_KEYS = 2000;

function* baseValues(table: Table, reference: Reference): Iterable<Maybe> {
  if (reference.column?.slot === undefined) {
    for (let row = 1; row <= table.records; row++) yield baseValue(reference, table.record(row), row);
  } else for (const cells of cellChunks(table, reference.column)) yield* cells.map(fromCell);
}

function fill(table: Table, reference: Reference, name: string, keys: string[]): Learned {
  const { steps, functions } = reference;
  const insert = rowInserter(table.db, name, keys.length + 1);
  const tally = new ColumnTally(noAllowance());
  const position = keys.map(() => 0);
  const untallied: Cell[] = [];

  // How far the path gets in any record. A key that no record has, as in `labels[].nmae`, is a mistake.
  const reached = { step: 0, keys: new Set<string>(), values: 0 };
  let unreadable = 0;
  const isMissing = (value: Maybe): boolean =>
    value === null ||
    value === undefined ||
    (reference.column?.reading?.missing.includes(value as string) ?? false);
  function visit(value: Maybe, at: number, depth: number): void {
    if (value !== undefined && at > reached.step)
      Object.assign(reached, { step: at, keys: new Set(), values: 0 });
    const step = steps[at];
    if (step === undefined) {
      const cell = toCell(applyFunctions(reference, value));
      if (cell === null && !isMissing(value)) unreadable++;
      insert.add([...position, cell]);
      if (untallied.push(cell) >= CHUNK_ROWS) tally.addCells(untallied.splice(0));
    } else if (step !== EACH) {
      if (at === reached.step && value !== undefined && value !== null) {
        reached.values++;
        if (isJsonObject(value) && reached.keys.size < MAX_SUGGESTED_KEYS)
          for (const key in value) reached.keys.add(key);
      }
      visit(member(value, step), at + 1, depth);
    } else if (Array.isArray(value)) {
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
  insert.finish();
  tally.addCells(untallied);

  const missed = steps[reached.step];
  if (typeof missed === "string" && reached.values > 0) {
    throw unknownName(`key in ${quote(reference.text)}:`, missed, reached.keys);
  }
  const learned = tally.finish(reference.text, position.at(-1) as number);
  const note = `${unreadable} values in ${quote(reference.text)} are not dates that tell this, and count as null.`;
  return unreadable > 0 && functions.length > 0 ? { ...learned, doubts: [note] } : learned;
}

function derive(table: Table, reference: Reference): Learned & { derived: string } {
  const derived = `d${table.result.temporaryTables++}`;
  const keys = ["k0", ...arraysOf(reference).map((_, index) => `k${index + 1}`)];
  const columns = keys.map((key) => (key === keys.at(-1) ? `${key} INTEGER PRIMARY KEY` : `${key} INTEGER`));
  return table.db.transaction(() => {
    table.db.exec(`CREATE TEMP TABLE ${derived} (${columns.join(",")}, v)`);
    return { ...fill(table, reference, derived, keys), derived };
  })();
}

const derivedOf = whileOpen((_: Table) => new Map<string, ReturnType<typeof derive>>());

export function operandOf(table: Table, name: string): Operand {
  const reference = parseReference(table, name);
  const { path, column } = reference;
  if (isPlain(reference) && path === ROW_COLUMN) {
    return { name, sql: "t.rowid", sent: "t.rowid", traits: NUMBERS, arrays: [], notes: [] };
  }
  const operand = (sent: string, { traits, reading, profile, doubts = [] }: Learned): Operand => ({
    ...{ name, sql: readCellSql(table.db, sent, { reading, traits }), sent, traits, reading, profile },
    arrays: arraysOf(reference),
    notes: [...doubts, ...table.notesOn(column ? [column.profile.name] : [])],
  });
  if (isPlain(reference) && column?.slot !== undefined) return operand(`t.c${column.slot}`, column);

  const learned = derivedOf(table).get(name) ?? derive(table, reference);
  derivedOf(table).set(name, learned);
  return {
    ...operand(`${learned.derived}.v`, isPlain(reference) && column ? column : learned),
    derived: learned.derived,
  };
}
