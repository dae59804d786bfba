// An expression in SQLite's SQL, with what is known of its values.
import { isTimeReading } from "../../../reading/reading.js";
import { queryError } from "../../query/query-error.js";
import { textLiteral } from "../../query/read-cell.js";
import type { StoredColumn } from "../../store/format.js";

export type Kind =
  | "integer"
  | "real"
  /** It may be an integer to SQLite, but its division keeps the fraction, as that of `x::numeric` does. */
  | "decimal"
  /** An integer or a real. */
  | "number"
  | "boolean"
  | "text"
  /** Text that spells a number, as `strftime('%m', x)` does. */
  | "digits"
  /** A date, with or without a time of day. */
  | "time"
  /** A time of day alone. */
  | "clock"
  /** A number of days. */
  | "interval"
  | "array"
  | "null"
  | "unknown";

export interface Typed {
  /** It can stand beside any operator. */
  sql: string;
  kind: Kind;
  /** As the caller wrote it, for notes. */
  text?: string;
  /** What follows the day in a time at midnight: `""` or `"T00:00:00.000Z"`, say. Undefined if that varies. */
  form?: string;
  /** The value of a constant. */
  literal?: string;
  /** The spool's column that it shows as it is. */
  column?: StoredColumn;
  isNeverNull?: boolean;
  /** No two rows of its table have the same value. */
  isUnique?: boolean;
  /** A column in a statement of several tables, which a join or a subquery may look up in an index. */
  mayBeIndexed?: boolean;
  /** A subquery's value, or computed from one. */
  isQuery?: boolean;
  /** It is what `random()` gives. */
  isRandom?: boolean;
  /** No rounding error in it needs a watch, as after `round()`. */
  isRounded?: boolean;
  /** The decimal places of its text. */
  scale?: number;
  /** An interval's months, which have no fixed length, and the days beside them. */
  calendar?: { months: string; days: string };
  isWholeDays?: boolean;
  /** An interval that may have a part of a second. */
  hasMilliseconds?: boolean;
}

export const isOf = ({ kind }: Typed, ...kinds: Kind[]): boolean => kinds.includes(kind);
export const isNumber = (value: Typed): boolean => isOf(value, "integer", "real", "decimal", "number");
export const isWhole = (value: Typed): boolean => isOf(value, "integer", "boolean", "digits");
export const isString = (value: Typed): value is Typed & { literal: string } =>
  value.kind === "text" && value.literal !== undefined;
/** A constant that begins as `'2024-01-31'` does. */
export const isDateString = (value: Typed): boolean =>
  isString(value) && /^\d{4}-\d\d-\d\d/.test(value.literal);

export const listOf = (values: Typed[]): string => values.map(({ sql }) => sql).join(", ");
export const string = (literal: string): Typed => ({ sql: textLiteral(literal), kind: "text", literal });

/** Short enough for a note. */
export const shown = ({ text, sql }: Typed): string => {
  const line = (text ?? sql).replace(/\s+/g, " ");
  return line.length > 60 ? `${line.slice(0, 60)}…` : line;
};

export function kindOfColumn({ traits, reading, profile }: StoredColumn): Pick<Typed, "kind" | "form"> {
  const { numbers, strings, booleans, containers, decimals } = traits;
  if (isTimeReading(reading)) {
    const fraction = reading.fractionDigits > 0 ? `.${"0".repeat(reading.fractionDigits)}` : "";
    return {
      kind: "time",
      form: reading.type === "date" ? "" : `T00:00:00${fraction}${reading.zoned ? "Z" : ""}`,
    };
  }
  if ([numbers, strings, booleans, containers].filter(Boolean).length !== 1) return { kind: "unknown" };
  if (numbers) return { kind: decimals > 0 ? "real" : "integer" };
  if (containers) return { kind: profile.types.includes("object") ? "unknown" : "array" };
  return { kind: strings ? "text" : "boolean" };
}

/** What holds of a value that is any one of these, as that of a CASE or a UNION is. */
export function anyOf(values: Typed[], sql: string): Typed {
  if (values.some(({ calendar }) => calendar))
    throw queryError("An interval of months has no fixed length.", "Add it to a date where you write it.");
  const known = values.filter(({ kind }) => kind !== "null");
  const [first = { sql, kind: "null" }] = known;
  const shared = <Key extends keyof Typed>(key: Key): Typed[Key] | undefined =>
    known.every((value) => value[key] === first[key]) ? first[key] : undefined;
  if (shared("kind"))
    return {
      sql,
      kind: first.kind,
      form: shared("form"),
      scale: shared("scale"),
      isRounded: shared("isRounded"),
      isRandom: shared("isRandom"),
      isWholeDays: shared("isWholeDays"),
    };
  const all = (holds: (value: Typed) => boolean, one: Kind): boolean =>
    known.some(({ kind }) => kind === one) && known.every((value) => value.kind === one || holds(value));
  if (all(isDateString, "time"))
    return {
      sql,
      kind: "time",
      form: known.every((one) => one.form === "" || one.literal?.length === 10) ? "" : undefined,
    };
  if (all(isNumber, "interval")) return { sql, kind: "interval" };
  if (all(isNumber, "real") || all(isNumber, "decimal")) return { sql, kind: "decimal" };
  if (known.every((value) => isNumber(value) || value.kind === "boolean")) return { sql, kind: "number" };
  return { sql, kind: known.every((value) => isOf(value, "text", "digits")) ? "text" : "unknown" };
}
