// SQL that orders and compares a column's cells as the values that they stand for.
import type { JsonValue } from "@spindl/contracts";
import { sortKey } from "../../reading/exact-numbers.js";
import { type Cell, toCell } from "../values/cell.js";
import type { Typed } from "./operand.js";

export interface Comparable {
  sql: string;
  /** A value in the form that `sql` compares with. */
  encode(value: JsonValue): Cell;
  /** Conditions that hold only for a number, and only for a string. */
  isNumber: string;
  isString: string;
}

/** `exact` is for comparing with a number that a double would round. */
export function comparable({ sql, traits }: Typed, exact = false): Comparable {
  if (exact || traits.exact) {
    const key = `sort_key(${sql})`;
    return { sql: key, encode: sortKey, isNumber: `${key} < '2'`, isString: `substr(${key}, 1, 1) = '2'` };
  }
  const others = traits.booleans || traits.containers;
  return {
    sql,
    encode: toCell,
    // SQLite orders every number before the empty text.
    isNumber: others || traits.strings ? `${sql} < ''` : "1",
    isString: others || traits.numbers ? `typeof(${sql}) = 'text'` : "1",
  };
}

/** The cell as a double, or null if it is no number. */
export function doubleOf(operand: Typed): string {
  if (operand.traits.exact) return `as_double(${operand.sql})`;
  const { sql, isNumber } = comparable(operand);
  return isNumber === "1" ? sql : `iif(${isNumber}, ${sql}, NULL)`;
}

/** The cell, or null for a stray among dates. */
export const withoutStrays = ({ sql, traits }: Typed): string => (traits.strays ? `only_time(${sql})` : sql);

/** Strays follow the dates in either direction, so that the first row has the earliest date or the latest. */
export function orderBy(operand: Typed, order: "asc" | "desc"): string {
  const straysLast = operand.traits.strays ? `${withoutStrays(operand)} IS NULL, ` : "";
  return `${straysLast}${comparable(operand).sql} ${order === "asc" ? "ASC" : "DESC"} NULLS LAST`;
}
