// The date in any one value, for the functions that ask for it whatever the column's reading.
import { isJsonNumber, type JsonValue } from "@spindl/contracts";
import type { DateOrder } from "./calendar.js";
import { isPlainNumber } from "./numbers.js";
import { inBothOrders, parseTime, type Time } from "./times.js";

/** A time, of which only the first `known` characters were given: 4 for a year, 7 for a month. */
export interface PartialTime extends Time {
  known: number;
}

const YEAR_AND_MONTH = /^([12]\d{3})(?:[-/.]?(0[1-9]|1[0-2]))?$/;
/** `20240131` or `20240131080000`. */
const PACKED = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d))?$/;
/** A date or time at the start of a longer text, such as `2024-01-31 08:00 started`. */
const LEADING = /^\d{4}[-/]\d\d?[-/]\d\d?([T ]\d\d?:\d\d[\d:.,]*(Z|[-+][\d:]+)?)?(?=\s|\[)/;
/** By itself, a smaller number is more likely a count than a time in the first days of 1970. */
const FIRST_EPOCH = 1e6;
/** A column with a number of nine digits holds no years, and no dates such as 20240131. */
const SURE_EPOCH = 1e8;
/** From here on an epoch time is in a finer unit: as seconds it would lie after the year 5000. */
const LAST_EPOCH = 1e11;

function epochTime(epoch: number): Time | undefined {
  if (!(Math.abs(epoch) < LAST_EPOCH * 1e9)) return undefined;
  let milliseconds = Math.abs(epoch) < LAST_EPOCH ? epoch * 1000 : epoch;
  while (Math.abs(milliseconds) >= LAST_EPOCH * 1000) milliseconds /= 1000;
  return parseTime(new Date(milliseconds).toISOString().replace(".000", ""));
}

/** Without an order, a date such as `01/02/2024` is read only if one order alone fits it. */
function writtenTime(text: string, order: DateOrder | undefined): Time | undefined {
  if (order) return parseTime(text, order);
  const [monthFirst, dayFirst] = inBothOrders(text);
  if (monthFirst && dayFirst && monthFirst.seconds !== dayFirst.seconds) return undefined;
  return monthFirst ?? dayFirst;
}

/**
 * Reads a written date, a year, `20240131`, or an epoch time in any unit from seconds to nanoseconds.
 * `largest` is the largest number in the value's column. Among epoch times, 0 and 2024 are such times too.
 */
export function toTime(value: JsonValue, order?: DateOrder, largest = 0): PartialTime | undefined {
  if (typeof value !== "string" && !isJsonNumber(value)) return undefined;
  const text = String(value).trim();
  const known = (time: Time | undefined, length = Infinity): PartialTime | undefined =>
    time && { ...time, known: length };

  const isNumber = typeof value !== "string" || isPlainNumber(text);
  const top = PACKED.test(String(largest)) ? 0 : largest;
  if (isNumber && top >= SURE_EPOCH && !(text.length > 8 && PACKED.test(text)))
    return known(epochTime(Number(text)));

  const [, year, month] = YEAR_AND_MONTH.exec(text) ?? [];
  if (year) return known(parseTime(`${year}-${month ?? 1}-1`), month ? 7 : 4);
  const packed = PACKED.exec(text);
  if (packed) {
    const clock = packed[4] ? `T${packed.slice(4).join(":")}` : "";
    return known(parseTime(packed.slice(1, 4).join("-") + clock));
  }
  if (isNumber)
    return Math.max(top, Math.abs(Number(text))) < FIRST_EPOCH ? undefined : known(epochTime(Number(text)));
  return known(writtenTime(text, order) ?? parseTime(LEADING.exec(text)?.[0] ?? ""));
}
