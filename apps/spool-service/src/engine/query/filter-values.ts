// What a caller's value means in a column, and why it may not match what they expect.
import { isJsonNumber, type JsonValue, parseIfContainer } from "@spindl/contracts";
import { isPlainNumber, plainValue } from "../../reading/numbers.js";
import {
  isoText,
  isTimeReading,
  parseBoolean,
  readValue,
  spelledNumber,
  type TimeReading,
} from "../../reading/reading.js";
import { toTime } from "../../reading/to-time.js";
import { asText } from "../values/cell.js";
import type { Typed } from "./operand.js";
import { queryError, quote } from "./query-error.js";

const ISO_BEGINNING = /^\d{4}(-\d{0,2}(-\d{0,2}(T[\d:]*)?)?)?$/;

/** The text that orders among a column's dates as this value does in time. Undefined if it is no date. */
export function timeBound(value: JsonValue, reading: TimeReading): string | undefined {
  const time = toTime(value, reading.order);
  if (!time) return typeof value === "string" && ISO_BEGINNING.test(value) ? value : undefined;
  // A month or a year comes before every date in it.
  if (time.known < 10) return time.seconds.slice(0, time.known);
  const finer =
    reading.type === "date"
      ? time.seconds.slice(10) + time.fraction
      : time.fraction.slice(reading.fractionDigits);
  // `~` sorts last, so 10:00:00.5 falls between 10:00:00 and 10:00:01 in a column of whole seconds.
  return isoText(time, reading) + (/[1-9]/.test(finer) ? "~" : "");
}

function mayBeRounded(value: JsonValue): boolean {
  // Every double beyond the safe integers is a whole number.
  return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 1e21;
}

/** Models send "20" for 20, big integers only survive as strings, and an amount may be written as in its column. */
export function meaningOf(value: JsonValue, { traits, reading }: Typed): JsonValue {
  if (traits.exact && mayBeRounded(value)) {
    throw queryError(
      `${value} may have been rounded on its way here.`,
      "Send an integer this large as a string.",
    );
  }
  if (isTimeReading(reading)) return timeBound(value, reading) ?? value;
  if (typeof value !== "string") return value;
  // Where the comma is the decimal mark, "1.234" is over a thousand.
  const spelled = reading?.type === "number" ? spelledNumber(value, reading) : undefined;
  if (spelled !== undefined) return plainValue(spelled);
  if (traits.numbers && isPlainNumber(value)) return plainValue(value);
  const truth = traits.booleans ? parseBoolean(value) : undefined;
  if (truth !== undefined) return truth;
  if (reading) return readValue(value, reading) ?? value;
  return traits.containers ? parseIfContainer(value) : value;
}

/** Says why a value cannot match, where its meaning is of a type that the column does not have. */
export function mismatchNote(
  value: JsonValue,
  { name: reference, traits, reading }: Typed,
): string | undefined {
  const name = quote(reference);
  const onlyContainers = traits.containers && !traits.strings && !traits.numbers;
  if (typeof value === "string" && reading?.missing.includes(value)) return undefined;
  if (onlyContainers && (typeof value !== "object" || isJsonNumber(value))) {
    return `${name} holds arrays or objects. To test an array's elements, use ${quote(`${reference}[]`)}.`;
  }
  if (Array.isArray(value) && !traits.containers)
    return `${name} holds no arrays. To match any of several values, use in.`;
  if (isTimeReading(reading)) {
    const isDate = typeof value === "string" && /^\d{4}-\d\d-\d\d/.test(value);
    const mayBeStray = traits.strays && !ISO_BEGINNING.test(asText(value));
    return isDate || mayBeStray
      ? undefined
      : `${name} holds dates, and ${quote(asText(value))} is not a whole one.`;
  }
  if (typeof value === "string" && traits.numbers && !traits.strings) {
    const advice = /^\d{4}-\d\d-\d\d/.test(value) ? ` If they stand for dates, use date(${reference}).` : "";
    return `${name} holds numbers, and ${quote(value)} is not one.${advice}`;
  }
  if (typeof value !== "boolean" && traits.booleans && !traits.strings && !traits.numbers) {
    return `${name} holds true and false, which match only themselves.`;
  }
  if (typeof value === "boolean" && !traits.booleans && (traits.strings || traits.numbers)) {
    return `${name} holds no true or false. Use one of its own values.`;
  }
  return undefined;
}

/** The note for `<= "2024-01-31"` on times: a day means its midnight, so the rest of that day is left out. */
export function wholeDayNote(value: JsonValue | undefined, { name, reading }: Typed): string | undefined {
  if (reading?.type !== "time" || typeof value !== "string") return undefined;
  if (toTime(value, reading.order)?.hasClock !== false) return undefined;
  return `${quote(name)} has times of day, which come after ${quote(value)}. To compare whole days, use date(${name}).`;
}
