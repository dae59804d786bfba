// SQL that orders and compares a column's cells as the values that they stand for.
import type { JsonValue } from "@spindl/contracts";
import { type Cell, sortKey, toCell } from "../cell.js";
import type { Operand } from "./operand.js";

export type Typed = Pick<Operand, "name" | "sql" | "traits">;

export interface Comparable {
  sql: string;
  /** A value in the form that `sql` compares with. */
  encode(value: JsonValue): Cell;
  /** Conditions that hold only for a number, and only for a string. */
  isNumber: string;
  isString: string;
}

export const hasNumbers = ({ traits }: Typed): boolean => traits.numbers || traits.numericText;

/** The arguments by which the functions of sql-functions.ts read a cell. */
export const cellArguments = ({ sql, traits }: Typed): string => `${sql}, ${Number(traits.numericText)}`;

/** `exact` is for comparing with a number that a double would round. */
export function comparable(operand: Typed, exact = false): Comparable {
  const { traits } = operand;
  if (exact || traits.exact) {
    const sql = `sort_key(${cellArguments(operand)})`;
    return { sql, encode: sortKey, isNumber: `${sql} < '2'`, isString: `substr(${sql}, 1, 1) = '2'` };
  }
  const cell = operand.sql;
  const others = traits.booleans || traits.containers;
  // The plus sign keeps SQLite from converting the other side of a comparison.
  const cast = `+CAST(${cell} AS REAL)`;
  const sql = !traits.numericText ? cell : others ? `iif(typeof(${cell}) = 'text', ${cast}, ${cell})` : cast;
  return {
    sql,
    encode: toCell,
    // SQLite orders every number before the empty text.
    isNumber: others || (traits.strings && !traits.numericText) ? `${sql} < ''` : "1",
    isString: others || hasNumbers(operand) ? `typeof(${sql}) = 'text'` : "1",
  };
}

/** The cell as a double, or null if it is no number. */
export function doubleOf(operand: Typed): string {
  if (operand.traits.exact) return `as_double(${cellArguments(operand)})`;
  const { sql, isNumber } = comparable(operand);
  return isNumber === "1" ? sql : `iif(${isNumber}, ${sql}, NULL)`;
}

export const orderBy = (operand: Typed, order: "asc" | "desc"): string =>
  `${comparable(operand).sql} ${order === "asc" ? "ASC" : "DESC"} NULLS LAST`;
