// A column's reading says what its values mean. It is decided once, by reading-tally.ts, and applied here.
import type { JsonValue } from "@spindl/contracts";
import type { DateOrder } from "./calendar.js";
import { type DecimalMark, isPlainNumber, numberJson, plainValue, singular, splitNumber } from "./numbers.js";
import { type Scale, scaledValue } from "./scales.js";
import { parseTime, type Time } from "./times.js";

interface Common {
  /** The texts in this column that stand for a missing value. */
  missing: string[];
  /** Every other text is spelled as SQLite needs it: a plain number, or a time as {@link isoText} writes it. */
  verbatim: boolean;
}

export interface NumberReading extends Common {
  type: "number";
  mark: DecimalMark;
  unit: string;
  /** Set where its texts have several units, which are converted to `unit`. Since format 3. */
  scale?: Scale;
}

export interface TimeReading extends Common {
  type: "date" | "time";
  order: DateOrder;
  /** Its times are in UTC, and end in Z. */
  zoned: boolean;
  /** All its times have as many digits after the seconds, so that they order as their texts do. */
  fractionDigits: number;
}

export interface BooleanReading extends Common {
  type: "boolean";
}

/** A column without one means what its JSON says. */
export type ColumnReading = NumberReading | TimeReading | BooleanReading;

export const isTimeReading = (reading: ColumnReading | undefined): reading is TimeReading =>
  reading?.type === "date" || reading?.type === "time";

export function parseBoolean(text: string): boolean | undefined {
  const word = text.length <= 10 ? text.trim().toLowerCase() : "";
  return word === "true" || word === "false" ? word === "true" : undefined;
}

/** A time in ISO 8601, to the column's precision. */
export function isoText({ seconds, fraction }: Time, { type, zoned, fractionDigits }: TimeReading): string {
  if (type === "date") return seconds.slice(0, 10);
  const digits = fraction.padEnd(fractionDigits, "0").slice(0, fractionDigits);
  return `${seconds}${digits && `.${digits}`}${zoned ? "Z" : ""}`;
}

/** The number that a text of this column spells, as JSON would write it. */
export function spelledNumber(text: string, { mark, unit, scale }: NumberReading): string | undefined {
  if (mark === "." && isPlainNumber(text)) return text;
  const parts = splitNumber(text);
  if (scale && parts?.unit !== "") return scaledValue(text, scale)?.toString();
  if (!parts || (parts.unit !== "" && singular(parts.unit) !== singular(unit))) return undefined;
  return numberJson(parts, mark);
}

/** What a value means in its column. A stray, such as `never` among dates, stays as it is. */
export function readValue(value: JsonValue, reading: ColumnReading): JsonValue {
  if (typeof value !== "string") return value;
  if (reading.missing.includes(value)) return null;
  if (reading.type === "boolean") return parseBoolean(value) ?? value;
  if (reading.type === "number") {
    const json = spelledNumber(value, reading);
    return json === undefined ? value : plainValue(json);
  }
  const time = parseTime(value, reading.order);
  return time ? isoText(time, reading) : value;
}
