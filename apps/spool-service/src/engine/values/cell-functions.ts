// What structured queries need and SQLite cannot do: fold case in every script, and count with every digit. A caller's
// own SQL does not see these. Its functions are in sql/functions/.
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

interface Accumulator {
  add(number: JsonNumber): void;
  readonly result: JsonValue;
}

/** The smallest or the largest number, to every digit. */
class Extreme implements Accumulator {
  result: JsonNumber | null = null;
  private key = "";

  constructor(private readonly end: "min" | "max") {}

  add(number: JsonNumber): void {
    const key = sortKey(number) as string;
    const isBetter = this.end === "min" ? key < this.key : key > this.key;
    if (!this.key || isBetter) Object.assign(this, { key, result: number });
  }
}

/** An aggregate over the numbers among its cells, which is null if there are none. */
function addAggregate(db: Database, name: string, start: () => Accumulator): void {
  db.aggregate<Accumulator | null>(name, {
    start: null,
    step(state, cell: unknown) {
      const number = numberOf(cell as Cell);
      if (number === null) return state;
      const begun = state ?? start();
      begun.add(number);
      return begun;
    },
    result: (state) => state && toCell(state.result),
  });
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
  addAggregate(db, "exact_sum", () => new DecimalSum());
  addAggregate(db, "exact_min", () => new Extreme("min"));
  addAggregate(db, "exact_max", () => new Extreme("max"));
  addAggregate(db, "stddev", () => new Spread());
}
