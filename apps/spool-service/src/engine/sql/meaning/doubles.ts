// A double holds most decimals only nearly: 311.96 * 100 is 31195.999999999996. An answer shows 15 digits, which
// hides that, but a comparison or a floor() does not.
import type { Findings } from "./findings.js";
import { isNumber, isOf, shown, type Typed } from "./typed.js";

/** How far a sum of many rows may drift, as a share of its size. */
const DRIFT = 1e-13;
/** What may be left where amounts cancel out, as in `sum(debit) - sum(credit)`. */
const REST = 1e-9;
/** SQLite's own limit. */
const MAX_PLACES = 30;

/** The opposites of the comparisons that equal numbers pass. */
const OPPOSITES: Record<string, string> = { "=": "<>", "==": "<>", "<=": ">", ">=": "<" };

/** A column's number, a constant and a rounded or whole number are as near their decimal as a double can be. */
export const mayDrift = (value: Typed): boolean =>
  isOf(value, "real", "decimal") &&
  !value.column &&
  value.literal === undefined &&
  !value.isRounded &&
  value.scale !== 0;

/** A comparison with a watch for numbers that only a rounding error sets apart. Undefined if it gets none. */
export function comparedDoubles(a: Typed, operator: string, b: Typed, findings: Findings): Typed | undefined {
  const [value, other] = mayDrift(a) ? [a, b] : [b, a];
  if (!mayDrift(value) || !isNumber(other)) return undefined;
  const isZero = Number(other.literal) === 0;
  const isConstant = other.literal !== undefined;
  // A watch would keep a join from using an index.
  if (OPPOSITES[operator] === "<>" && !isConstant && (a.mayBeIndexed || b.mayBeIndexed)) return undefined;
  // `x > 100` and `x > (SELECT avg(x) …)` are thresholds, which many rows pass and few meet exactly.
  if (/^[<>]=?$/.test(operator) && (isConstant ? !isZero : a.isQuery || b.isQuery)) return undefined;
  const isNear = isZero
    ? `${value.sql} BETWEEN ${-REST} AND ${REST}`
    : `${value.kind === "real" ? "" : "1.0 * "}${a.sql} / ${b.sql} BETWEEN ${1 - DRIFT} AND ${1 + DRIFT}`;
  const note = `${shown(a)} and ${shown(b)} were told apart by no more than a rounding error. Compare round(${shown(value)}, 6).`;
  const sql = findings.watchedIfTrue(`${a.sql} ${OPPOSITES[operator] ?? operator} ${b.sql}`, isNear, note);
  return { sql: OPPOSITES[operator] ? `(NOT ${sql})` : sql, kind: "boolean" };
}

/** `floor`, `ceil` or `trunc`, with a watch for a number that a rounding error moves by a whole step. */
export function steppedDouble(name: string, value: Typed, findings: Findings): string {
  const sql = `${name}(${value.sql})`;
  if (!mayDrift(value)) return sql;
  const note = `${shown(value)} missed a whole number by a rounding error, so ${name}() is off by one. Write ${name}(round(${shown(value)}, 6)).`;
  return findings.watched(sql, `abs(${value.sql} - ${sql}) > ${1 - REST}`, note);
}

/** 1.005 is a little less as a double. Stretched by its last bits, it rounds up as the decimal that it stands for does. */
export function roundedAsDecimal(sql: string, places: number): string {
  const unit = Number(`1e${Math.min(Math.trunc(places), MAX_PLACES)}`);
  const stretched = `round(${sql} * ${unit * (1 + 3 * Number.EPSILON)}) / ${unit}`;
  // Beyond 14 digits, the last bits are digits too.
  return `CASE WHEN abs(1.0 * ${sql}) < ${1e14 / unit} THEN ${stretched} ELSE round(${sql}, ${places}) END`;
}
