// Dates and times as programs and people write them.
import { type DateOrder, dateOf, localTime, shifted, type TimeParts, WEEKDAY } from "./calendar.js";
import { isUnclearZone, offsetOf } from "./time-zones.js";

export interface Time {
  /** `2024-01-31T08:00:00`, in UTC if it had a zone. */
  seconds: string;
  /** The same on the writer's clock. */
  local: string;
  /** The digits after the seconds. */
  fraction: string;
  hasClock: boolean;
  hasZone: boolean;
  parts: TimeParts;
}

const MAX_CHARS = 160;
/** As in 1/2/24. Columns of short codes are then spared every layout. */
const MIN_CHARS = 6;

const MONTH = "(?<month>[a-z]{3,9})\\.?";
const DAY = "(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?";
const CLOCK =
  "(?<hours>\\d\\d?):(?<minutes>\\d\\d)(?::(?<seconds>\\d\\d)(?:[.,](?<fraction>\\d{1,12}))?)?(?:\\s?(?<half>[ap])\\.?m\\.?)?";
const ZONE =
  "(?: ?(?<zone>(?:utc|gmt)?[-+]\\d\\d?:?(?:\\d\\d)?(?: [a-z]{3,5}| \\([a-z ]+\\)|\\[[\\w/]+\\])?|[a-z]{1,4}|[a-z]+/[\\w/]+))?";
const AND_CLOCK = `(?:(?:[T:_]|,? +(?:at )?)${CLOCK}${ZONE})?`;

const LAYOUTS = [
  // With dots, 2024.1.5 is a version.
  `(?<year>\\d{4})(?<mark>[-/]|\\.(?=\\d\\d\\.\\d\\d))(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)${AND_CLOCK}`,
  `${WEEKDAY}(?<first>\\d\\d?)(?<mark>[-/.])(?<second>\\d\\d?)\\k<mark>(?<third>\\d{4}|(?<=/|\\d\\d\\D\\d\\d\\D)\\d\\d)${AND_CLOCK}`,
  // 31 Jan 2024, and Apache's 31/Jan/2024:10:00:00 +0000.
  `${WEEKDAY}${DAY}[-/ ]${MONTH},?[-/ ](?<year>\\d{4}|\\d\\d)${AND_CLOCK}`,
  `${WEEKDAY}${MONTH}[- ](?:${DAY},?[- ])?(?<year>\\d{4})${AND_CLOCK}`,
  // SAS: 29MAY2024.
  `(?<day>\\d\\d?)(?<month>[a-z]{3})(?<year>\\d{4})${AND_CLOCK}`,
  // C's asctime and the date command: Wed Jan 31 10:00:00 UTC 2024.
  `${WEEKDAY}${MONTH} +${DAY} ${CLOCK}${ZONE} (?<year>\\d{4})`,
  // Git: Wed Jan 31 10:00:00 2024 +0100.
  `${WEEKDAY}${MONTH} +${DAY} ${CLOCK} (?<year>\\d{4})${ZONE}`,
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)T(?<hours>\\d\\d)(?<minutes>\\d\\d)(?<seconds>\\d\\d)${ZONE}`,
  `(?<year>\\d{4})[年년] ?(?<month>\\d\\d?)[月월] ?(?<day>\\d\\d?)[日일]${AND_CLOCK}`,
  // Python's repr.
  "(?:datetime\\.)?date(?:time)?\\((?<year>\\d+), (?<month>\\d+), (?<day>\\d+)(?:, (?<hours>\\d+), (?<minutes>\\d+)" +
    "(?:, (?<seconds>\\d+)(?:, (?<microseconds>\\d{1,6}))?)?)?(?:, tzinfo=(?<zone>.+))?\\)",
].map((layout) => new RegExp(`^${layout}$`, "i"));
const PANDAS = /^Timestamp\('([^']+)'.*\)$/;

function timeOf(parts: TimeParts & { microseconds?: string }, order: DateOrder): Time | undefined {
  const { zone } = parts;
  const local = localTime(dateOf(parts, order), parts);
  if (!local) return undefined;
  const hasZone = zone !== undefined && !isUnclearZone(zone);
  const offset = hasZone && zone !== "Z" ? offsetOf(zone, local) : 0;
  if (offset === undefined) return undefined;
  const seconds = offset === 0 ? local : shifted(local, -offset * 60);
  const fraction = parts.fraction ?? parts.microseconds?.padStart(6, "0") ?? "";
  return seconds
    ? { seconds, local, fraction, hasClock: parts.hours !== undefined, hasZone, parts }
    : undefined;
}

function partsOf(given: string): TimeParts | undefined {
  if (given.length < MIN_CHARS || given.length > MAX_CHARS) return undefined;
  const text = (PANDAS.exec(given)?.[1] ?? given).trim();
  for (const layout of LAYOUTS) {
    const parts = layout.exec(text)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

export function parseTime(text: string, order: DateOrder = "month"): Time | undefined {
  const parts = partsOf(text);
  return parts && timeOf(parts, order);
}

/** A text's time with the month first, and with the day first. They differ only for a date such as `01/02/2024`. */
export function inBothOrders(text: string): (Time | undefined)[] {
  const parts = partsOf(text);
  const monthFirst = parts && timeOf(parts, "month");
  return [monthFirst, parts?.first ? timeOf(parts, "day") : monthFirst];
}
