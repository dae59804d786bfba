import { type ColumnFunction, isJsonNumber, isJsonObject, type JsonValue } from "@spindl/contracts";
import { asNumber, asText } from "../cell.js";

const YEAR_FIRST =
  /^(\d{4})([-/.])(\d{1,2})(?:\2(\d{1,2})(?:[T ](\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s*([AP]M)?\s*(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?)?)?(?:\s|\[|$)/i;

/** From here on an epoch time is in milliseconds: as seconds it would lie after the year 5000. */
const MILLISECONDS_FROM = 1e11;

function parseDate(text: string): Date | undefined {
  const found = YEAR_FIRST.exec(text);
  if (!found) return undefined;
  const [, year, , month, day = 1, hour = 0, minute = 0, half, sign, zoneHours = 0, zoneMinutes = 0] = found;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || Number(hour) > 24 || Number(minute) > 59) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : Number(hour);
  const zone = (Number(zoneHours) * 60 + Number(zoneMinutes)) * (sign === "-" ? -1 : 1);
  date.setUTCHours(hours, Number(minute) - zone);
  return date;
}

function toDate(value: JsonValue): Date | undefined {
  const number = asNumber(value);
  if (!isJsonNumber(number)) return typeof value === "string" ? parseDate(value) : undefined;
  const epoch = Number(number);
  const date = new Date(Math.abs(epoch) < MILLISECONDS_FROM ? epoch * 1000 : epoch);
  return date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999 ? date : undefined;
}

function length(value: JsonValue): number {
  if (Array.isArray(value)) return value.length;
  if (isJsonObject(value)) return Object.keys(value).length;
  let characters = 0;
  for (const _ of asText(value)) characters++;
  return characters;
}

/** Each takes a value that is not null. */
export const APPLY: Record<ColumnFunction, (value: JsonValue) => JsonValue> = {
  length,
  lower: (value) => (typeof value === "string" ? value.toLowerCase() : value),
  year: (value) => toDate(value)?.getUTCFullYear() ?? null,
  month: (value) => (toDate(value)?.getUTCMonth() ?? -1) + 1 || null,
  date: (value) => toDate(value)?.toISOString().slice(0, 10) ?? null,
  hour: (value) => toDate(value)?.getUTCHours() ?? null,
};
