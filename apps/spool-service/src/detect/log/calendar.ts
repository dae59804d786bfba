// Writes time stamps in ISO 8601. What one stamp leaves open is settled by a sample of them all.
import { DATED_SPELLINGS, monthOf, type Stamp, type StampParts } from "./time-stamp.js";

type Day = [year: number, month: number, day: number];

const DAY_MS = 86_400_000;
const MONTH_DAYS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The parts that hold the year, the month and the day. */
const ORDERS = {
  "day first": ["c", "b", "a"],
  "month first": ["c", "a", "b"],
  "year first": ["a", "b", "c"],
} as const;
type Order = keyof typeof ORDERS;

function fullYear(year: string): number {
  if (year.length > 2) return Number(year);
  return Number(year) + (Number(year) < 70 ? 2000 : 1900);
}

function dayInOrder(parts: StampParts, order: Order): Day {
  const [year, month, day] = ORDERS[order];
  return [fullYear(parts[year] as string), Number(parts[month]), Number(parts[day])];
}

function isDay([year, month, day]: Day): boolean {
  const lacksLeapDay = month === 2 && day === 29 && year % 4 !== 0;
  return day >= 1 && day <= (MONTH_DAYS[month - 1] ?? 0) && !lacksLeapDay;
}

const msOf = ([year, month, day]: Day): number => Date.UTC(year, month - 1, day);
const twoDigits = (number: number): string => String(number).padStart(2, "0");

/** The orders in which the most dates exist and lie in the past, the one with the shortest span first. */
function likelyOrders(stamps: StampParts[], now: number): Order[] {
  const readings = (Object.keys(ORDERS) as Order[]).map((order) => {
    const days = stamps.map((parts) => dayInOrder(parts, order));
    const times = days
      .filter(isDay)
      .map(msOf)
      .sort((a, b) => a - b);
    const [first = 0, last = 0] = [times[0], times.at(-1)];
    return {
      order,
      valid: times.length,
      isFuture: last > now + DAY_MS,
      span: last - first,
      days: days.join(),
    };
  });
  const most = Math.max(...readings.map(({ valid }) => valid));
  const possible = readings.filter(({ valid }) => valid === most);
  const past = possible.filter(({ isFuture }) => !isFuture);
  return (past.length > 0 ? past : possible)
    .sort((a, b) => a.span - b.span)
    .filter(({ days }, index, all) => all.findIndex((other) => other.days === days) === index)
    .map(({ order }) => order);
}

/** A log may run past New Year. Its last month is the one before the longest stretch of months that it lacks. */
function lastMonthOf(months: number[]): number {
  const seen = new Set(months);
  const gapAfter = (month: number): number => {
    let gap = 1;
    while (!seen.has(((month + gap - 1) % 12) + 1)) gap++;
    return gap;
  };
  return [...seen].reduce((a, b) => (gapAfter(b) > gapAfter(a) ? b : a), months.at(-1) as number);
}

export interface StampedLine {
  line: string;
  stamp: Stamp;
}

const dayWithoutYear = ({ month, day }: StampParts): [number, number] => [
  monthOf(month as string),
  Number(day),
];

/** The day of a stamp without a year, if the same line tells it again with one. */
function toldAgain({ line, stamp }: StampedLine): Day | undefined {
  const [month, day] = dayWithoutYear(stamp.parts);
  for (const spelling of DATED_SPELLINGS) {
    const parts = spelling(line.slice(stamp.end, stamp.end + 200))?.parts;
    if (parts?.year && dayWithoutYear(parts).join() === `${month},${day}`)
      return [fullYear(parts.year), month, day];
  }
  return undefined;
}

/** Gives the year for each month of stamps that have none, and tells whether that is an assumption. */
function missingYears(
  lines: StampedLine[],
  now: number,
): { yearFor(month: number): number; lastYear: number; isAssumed: boolean } {
  const days = lines.map(({ stamp }) => dayWithoutYear(stamp.parts)).filter((day) => isDay([2000, ...day]));
  const lastMonth = days.length > 0 ? lastMonthOf(days.map(([month]) => month)) : 12;
  const yearsBack = (month: number): number => (month > lastMonth ? 1 : 0);
  const told = lines.slice(0, 100).map(toldAgain).find(Boolean);
  let lastYear = told ? told[0] + yearsBack(told[1]) : new Date(now + DAY_MS).getUTCFullYear();
  const yearFor = (month: number): number => lastYear - yearsBack(month);
  const hasPassed = ([month, day]: [number, number]): boolean =>
    isDay([yearFor(month), month, day]) && msOf([yearFor(month), month, day]) <= now + DAY_MS;
  // A leap day is at most four years back.
  for (let tries = 0; !told && tries < 5 && !days.every(hasPassed); tries++) lastYear--;
  return { yearFor, lastYear, isAssumed: lines.length > 0 && !told };
}

function clockOf({ hour = "", minute = "", second = "00", fraction, half }: StampParts): string | undefined {
  const hours = half ? String((Number(hour) % 12) + (half.toUpperCase() === "PM" ? 12 : 0)) : hour;
  const padded = hours.length < 2 ? `0${hours}` : hours;
  if (padded > "23" || minute > "59" || second > "59") return undefined;
  return `${padded}:${minute}:${second}${fraction ? `.${fraction}` : ""}`;
}

function zoneOf({ zone }: StampParts): string {
  if (zone === undefined || zone === "Z") return zone ?? "";
  const [, hours, minutes = "00"] = /([+-]\d\d):?(\d\d)?/.exec(zone) ?? [];
  return hours === undefined || (Number(hours) === 0 && minutes === "00") ? "Z" : `${hours}:${minutes}`;
}

function hasSameDayAndZone(one: StampParts, other: StampParts): boolean {
  const isSameNamed = one.day === other.day && one.month === other.month && one.year === other.year;
  return (
    isSameNamed && one.a === other.a && one.b === other.b && one.c === other.c && one.zone === other.zone
  );
}

export interface Calendar {
  /** Only the time of day for a stamp without a date, and undefined for a time that does not exist. */
  isoTime(parts: StampParts): string | undefined;
  /** What had to be assumed. */
  doubts: string[];
}

export function createCalendar(sample: StampedLine[], now: number): Calendar {
  const all = sample.map(({ stamp }) => stamp.parts);
  const [order = "day first", ...others] = likelyOrders(
    all.filter(({ a }) => a !== undefined),
    now,
  );
  const yearless = sample.filter(({ stamp: { parts } }) => parts.month !== undefined && !parts.year);
  const { yearFor, lastYear, isAssumed } = missingYears(yearless, now);

  function dayOf(parts: StampParts): Day {
    if (parts.a !== undefined) return dayInOrder(parts, order);
    const { year } = parts;
    const month = monthOf(parts.month as string);
    return [year ? fullYear(year) : yearFor(month), month, Number(parts.day)];
  }

  // Nearly every line is of the same day as the one before it.
  let last: { parts: StampParts; date?: string; zone: string } | undefined;

  function isoTime(parts: StampParts): string | undefined {
    const { epoch, fraction } = parts;
    if (epoch)
      return new Date(Number(epoch) * 1000).toISOString().replace(".000", fraction ? `.${fraction}` : "");
    const clock = clockOf(parts);
    if (!clock || (parts.day === undefined && parts.a === undefined)) return clock;
    if (!last || !hasSameDayAndZone(last.parts, parts)) {
      const day = dayOf(parts);
      last = { parts, date: isDay(day) ? day.map(twoDigits).join("-") : undefined, zone: zoneOf(parts) };
    }
    return last.date && `${last.date}T${clock}${last.zone}`;
  }

  const doubts = [
    isAssumed && `The log's times have no year. It is taken to end in ${lastYear}.`,
    others.length > 0 && `The log's dates are read ${order}, but could be ${others.join(" or ")}.`,
  ];
  return { isoTime, doubts: doubts.filter((doubt) => doubt !== false) };
}
