// What structured queries need and SQLite cannot do: fold case in every script, and count with every digit.
// A caller's own SQL does not see these. Its functions are in sql/functions.ts.
import { isJsonNumber, type JsonNumber, type JsonValue } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { sortKey } from "../../reading/exact-numbers.js";
import { asText, type Cell, fromCell, onlyTime, toCell } from "./cell.js";
import { DecimalSum } from "./decimal-sum.js";
import { looseForm, someText } from "./fold-case.js";
import { Spread } from "./spread.js";

function numberOf(cell: Cell): JsonNumber | null {
  const value = fromCell(cell);
  return isJsonNumber(value) ? value : null;
}

/** An aggregate over the numbers among its cells, which is null if there are none. */
function addAggregate<State>(
  db: Database,
  name: string,
  start: () => State,
  add: (state: State, number: JsonNumber) => void,
  finish: (state: State) => JsonValue,
): void {
  const options = {
    start: null,
    step(state: State | null, cell: Cell): State | null {
      const number = numberOf(cell);
      if (number === null) return state;
      const begun = state ?? start();
      add(begun, number);
      return begun;
    },
    result: (state: State | null) => state && toCell(finish(state)),
  };
  db.aggregate(name, options as unknown as Parameters<Database["aggregate"]>[1]);
}

function addAggregates(db: Database): void {
  addAggregate(
    db,
    "exact_sum",
    () => new DecimalSum(),
    (sum, number) => sum.add(number),
    (sum) => sum.total,
  );
  addAggregate(
    db,
    "stddev",
    () => new Spread(),
    (spread, number) => spread.add(Number(number)),
    (spread) => spread.deviation,
  );
  for (const name of ["min", "max"]) {
    addAggregate(
      db,
      `exact_${name}`,
      () => ({ key: "", number: null as JsonNumber | null }),
      (best, number) => {
        const key = sortKey(number) as string;
        const isBetter = name === "min" ? key < best.key : key > best.key;
        if (!best.key || isBetter) Object.assign(best, { key, number });
      },
      (best) => best.number,
    );
  }
}

export function addCellFunctions(db: Database): void {
  const functions = {
    sort_key: (cell: Cell) => sortKey(fromCell(cell)),
    as_double: (cell: Cell) => {
      const double = Number(numberOf(cell) ?? Number.NaN);
      return Number.isFinite(double) ? double : null;
    },
    as_text: (cell: Cell) => (cell === null ? null : asText(fromCell(cell))),
    digits_value: (cell: Cell) =>
      typeof cell === "string" && /^-?\d+(\.\d+)?$/.test(cell) ? Number(cell) : null,
    loose_form: looseForm,
    only_time: onlyTime,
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
