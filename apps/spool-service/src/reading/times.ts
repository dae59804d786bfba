// Dates and times as programs and people write them.
import { offsetOf } from "./time-zones.js";

/** Which comes first in `01/02/2024`. */
export type DateOrder = "day" | "month";

export interface Time {
  /** `2024-01-31T08:00:00`, in UTC if it had a zone. */
  seconds: string;
  /** The digits after the seconds. */
  fraction: string;
  hasClock: boolean;
  hasZone: boolean;
  hasShortYear: boolean;
}

type Parts = Partial<
  Record<
    | "year"
    | "month"
    | "day"
    | "first"
    | "second"
    | "hours"
    | "minutes"
    | "seconds"
    | "fraction"
    | "half"
    | "zone",
    string
  >
>;

const MAX_CHARS = 160;
const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
/** As in 1/2/24. Columns of short codes are then spared every layout. */
const MIN_CHARS = 6;
/** As in POSIX, a year of two digits lies from 1969 to 2068. */
const FIRST_SHORT_YEAR = 69;

const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\\.?,? )?";
const MONTH = "(?<month>[a-z]{3,9})\\.?";
const DAY = "(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?";
const CLOCK =
  "(?<hours>\\d\\d?):(?<minutes>\\d\\d)(?::(?<seconds>\\d\\d)(?:[.,](?<fraction>\\d{1,12}))?)?(?:\\s?(?<half>[ap])\\.?m\\.?)?";
const ZONE =
  "(?: ?(?<zone>(?:utc|gmt)?[-+]\\d\\d?:?(?:\\d\\d)?(?: [a-z]{3,5}| \\([a-z ]+\\)|\\[[\\w/]+\\])?|[a-z]{1,4}|[a-z]+/[\\w/]+))?";
const AND_CLOCK = `(?:(?:[T:_]|,? +(?:at )?)${CLOCK}${ZONE})?`;

const LOCAL = `(?<first>\\d\\d?)(?<mark>[-/.])(?<second>\\d\\d?)\\k<mark>(?<year>\\d{4}|(?<=/|\\d\\d\\D\\d\\d\\D)\\d\\d)${AND_CLOCK}`;
const LAYOUTS = [
  // With dots, 2024.1.5 is a version.
  `(?<year>\\d{4})(?<mark>[-/]|\\.(?=\\d\\d\\.\\d\\d))(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)${AND_CLOCK}`,
  WEEKDAY + LOCAL,
  // 31 Jan 2024, and Apache's 31/Jan/2024:10:00:00 +0000.
  `${WEEKDAY}${DAY}[-/ ]${MONTH},?[-/ ](?<year>\\d{4}|\\d\\d)${AND_CLOCK}`,
  `${WEEKDAY}${MONTH}[- ](?:${DAY},?[- ])?(?<year>\\d{4})${AND_CLOCK}`,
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
const LOCAL_DATE = new RegExp(`^${WEEKDAY}${LOCAL}$`, "i");
const PANDAS = /^Timestamp\('([^']+)'.*\)$/;

const pad = (number: number, digits = 2): string => String(number).padStart(digits, "0");

function monthOf(text: string): number {
  if (/^\d/.test(text)) return Number(text);
  return MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) + 1;
}

function yearOf(text: string): number {
  const year = Number(text);
  if (text.length !== 2) return year;
  return year + (year < FIRST_SHORT_YEAR ? 2000 : 1900);
}

function daysIn(month: number, year: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function toTime(parts: Parts & { microseconds?: string }, order: DateOrder): Time | undefined {
  const { first, second, half, zone, microseconds } = parts;
  const year = yearOf(parts.year ?? "");
  const month = monthOf(parts.month ?? (order === "month" ? first : second) ?? "");
  const day = Number(parts.day ?? (order === "month" ? second : first) ?? 1);
  const [given, minutes, seconds] = [
    Number(parts.hours ?? 0),
    Number(parts.minutes ?? 0),
    Number(parts.seconds ?? 0),
  ];
  const hours = half ? (given % 12) + (half.toLowerCase() === "p" ? 12 : 0) : given;
  const isDay = year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysIn(month, year);
  if (!isDay || hours > 24 || minutes > 59 || seconds > 60) return undefined;

  let text = `${pad(year, 4)}-${pad(month)}-${pad(day)}T${pad(hours)}:${pad(minutes)}:${pad(seconds)}`;
  if ((zone !== undefined && zone !== "Z") || hours === 24 || seconds === 60) {
    const wallClock = Date.parse(`${text.slice(0, 10)}Z`) + ((hours * 60 + minutes) * 60 + seconds) * 1000;
    const offset = zone === undefined ? 0 : offsetOf(zone, wallClock);
    if (offset === undefined) return undefined;
    text = new Date(wallClock - offset * 60_000).toISOString().slice(0, 19);
    if (!/^\d/.test(text)) return undefined;
  }
  return {
    seconds: text,
    fraction: parts.fraction ?? microseconds?.padStart(6, "0") ?? "",
    hasClock: parts.hours !== undefined,
    hasZone: zone !== undefined,
    hasShortYear: parts.year?.length === 2,
  };
}

/** Whether the text is laid out as `01/02/2024` is, so that its meaning may depend on the order. */
export const isLocalDate = (text: string): boolean => LOCAL_DATE.test(text.trim());

export function parseTime(given: string, order: DateOrder): Time | undefined {
  if (given.length < MIN_CHARS || given.length > MAX_CHARS) return undefined;
  const text = (PANDAS.exec(given)?.[1] ?? given).trim();
  for (const layout of LAYOUTS) {
    const parts = layout.exec(text)?.groups;
    if (parts) return toTime(parts, order);
  }
  return undefined;
}
