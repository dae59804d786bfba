// What SQLite cannot do by itself: fold case in every script, and count with every digit.
import { isJsonNumber, type JsonNumber, type JsonValue } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { asNumber, asText, type Cell, fromCell, sortKey, toCell } from "../cell.js";

/** Lower case, with one form for the Greek sigma and the Turkish dotted i. */
export const foldCase = (text: string): string =>
  text.toLowerCase().replace(/ς|i\u0307/g, (found) => (found === "ς" ? "σ" : "i"));

/** Whether `holds` is true of a scalar's folded text, or of any scalar inside an array or object. */
export function someText(value: JsonValue, holds: (text: string) => boolean): boolean {
  if (value === null) return false;
  if (typeof value !== "object" || isJsonNumber(value)) return holds(foldCase(String(value)));
  return Object.values(value).some((inner) => someText(inner, holds));
}

/** SQL has no booleans, so `spelled` is 1 for a column whose strings count as numbers. */
const decode = (cell: Cell, spelled: number): JsonValue =>
  spelled ? asNumber(fromCell(cell)) : fromCell(cell);

function numberOf(cell: Cell, spelled: number): JsonNumber | null {
  const value = decode(cell, spelled);
  return isJsonNumber(value) ? value : null;
}

function addAggregate<State>(
  db: Database,
  name: string,
  start: () => State,
  add: (state: State, number: JsonNumber) => void,
  finish: (state: State) => JsonValue,
): void {
  const step = (state: State, cell: Cell, spelled: number): void => {
    const number = numberOf(cell, spelled);
    if (number !== null) add(state, number);
  };
  const options = { start, step, result: (state: State) => toCell(finish(state)) };
  db.aggregate(name, options as unknown as Parameters<Database["aggregate"]>[1]);
}

function addAggregates(db: Database): void {
  addAggregate(
    db,
    "exact_sum",
    () => ({ count: 0, whole: 0n, fraction: undefined as number | undefined }),
    (sum, number) => {
      sum.count++;
      if (typeof number === "bigint" || Number.isSafeInteger(number)) sum.whole += BigInt(number as bigint);
      else sum.fraction = (sum.fraction ?? 0) + Number(number);
    },
    ({ count, whole, fraction }) => {
      if (count === 0) return null;
      return fraction !== undefined || Number.isSafeInteger(Number(whole))
        ? Number(whole) + (fraction ?? 0)
        : whole;
    },
  );
  for (const name of ["min", "max"]) {
    addAggregate(
      db,
      `exact_${name}`,
      () => ({ key: "", number: null as JsonNumber | null }),
      (best, number) => {
        const key = sortKey(number) as string;
        if (!best.key || key < best.key === (name === "min")) Object.assign(best, { key, number });
      },
      (best) => best.number,
    );
  }
  // Welford's method, which keeps its precision when the values lie close together.
  addAggregate(
    db,
    "stddev",
    () => ({ count: 0, mean: 0, squares: 0 }),
    (state, number) => {
      const distance = Number(number) - state.mean;
      state.mean += distance / ++state.count;
      state.squares += distance * (Number(number) - state.mean);
    },
    ({ count, squares }) => (count > 1 ? Math.sqrt(squares / (count - 1)) : null),
  );
}

export function addSqlFunctions(db: Database): void {
  const functions = {
    sort_key: (cell: Cell, spelled: number) => sortKey(decode(cell, spelled)),
    as_double: (cell: Cell, spelled: number) => {
      const double = Number(numberOf(cell, spelled) ?? Number.NaN);
      return Number.isFinite(double) ? double : null;
    },
    as_text: (cell: Cell) => (cell === null ? null : asText(fromCell(cell))),
    contains: (cell: Cell, folded: string) =>
      Number(someText(fromCell(cell), (text) => text.includes(folded))),
    starts_with: (cell: Cell, folded: string) =>
      Number(someText(fromCell(cell), (text) => text.startsWith(folded))),
  };
  for (const [name, body] of Object.entries(functions)) {
    db.function(name, { deterministic: true }, body as (...cells: unknown[]) => unknown);
  }
  addAggregates(db);
}
