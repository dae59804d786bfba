// Writes time stamps in ISO 8601. What one stamp leaves open is settled by a sample of them all.
import {
  clockOf,
  type DateOrder,
  dateOf,
  localTime,
  monthOf,
  offsetText,
  possibleOrders,
} from "../../reading/calendar.js";
import { offsetOf, unclearZoneDoubt } from "../../reading/time-zones.js";
import { DATED_SPELLINGS, type Stamp, type StampParts } from "./time-stamp.js";

/** A stamp may lie a day in the future, as tomorrow may have begun in the log's zone. */
const DAY_MS = 86_400_000;

/** Of the possible orders, those that put the log in the past, the one with the shortest span first. */
function likelyOrders(stamps: StampParts[]): DateOrder[] {
  const read = (order: DateOrder): string[] => stamps.flatMap((parts) => dateOf(parts, order) ?? []).sort();
  const dates = { month: read("month"), day: read("day"), year: read("year") };
  const counts = { month: dates.month.length, day: dates.day.length, year: dates.year.length };
  const timeAt = (order: DateOrder, index: number): number => Date.parse(dates[order].at(index) ?? "");
  const possible = possibleOrders(counts, stamps[0]?.mark);
  const past = possible.filter((order) => timeAt(order, -1) <= Date.now() + DAY_MS);
  const readAlike = (a: DateOrder, b: DateOrder): boolean =>
    stamps.every((parts) => dateOf(parts, a) === dateOf(parts, b));
  return (past.length > 0 ? past : possible)
    .sort((a, b) => timeAt(a, -1) - timeAt(a, 0) - (timeAt(b, -1) - timeAt(b, 0)))
    .filter((order, index, all) => all.findIndex((other) => readAlike(order, other)) === index);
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

const inYear = (year: number | string, { month, day }: StampParts): string | undefined =>
  dateOf({ year: String(year), month, day });

/** The date of a stamp without a year, if the same line tells it again with one. */
function toldAgain({ line, stamp }: StampedLine): StampParts | undefined {
  const others = DATED_SPELLINGS.map((spelling) => spelling(line.slice(stamp.end, stamp.end + 200))?.parts);
  return others.find((parts) => parts?.year && dateOf(parts) === (inYear(parts.year, stamp.parts) ?? ""));
}

/** Gives the year for each stamp that has none. */
function missingYears(lines: StampedLine[], doubt: (note: string) => void): (parts: StampParts) => number {
  const stamps = lines.map(({ stamp }) => stamp.parts).filter((parts) => inYear(2000, parts));
  const lastMonth = stamps.length > 0 ? lastMonthOf(stamps.map(({ month }) => monthOf(month))) : 12;
  const yearsBack = ({ month }: StampParts): number => (monthOf(month) > lastMonth ? 1 : 0);
  const told = lines.slice(0, 100).map(toldAgain).find(Boolean);
  const latest = new Date(Date.now() + DAY_MS).toISOString();
  let lastYear = told ? Number(dateOf(told)?.slice(0, 4)) + yearsBack(told) : Number(latest.slice(0, 4));
  const yearOf = (parts: StampParts): number => lastYear - yearsBack(parts);
  const hasPassed = (parts: StampParts): boolean => (inYear(yearOf(parts), parts) ?? latest) < latest;
  // A leap day is at most four years back.
  for (let tries = 0; !told && tries < 5 && !stamps.every(hasPassed); tries++) lastYear--;
  if (lines.length > 0 && !told) doubt(`The log's times have no year. It is taken to end in ${lastYear}.`);
  return yearOf;
}

/** Gives a function that writes a stamp's time. Of a stamp without a date, that is the time of day. */
export function timeWriter(
  sample: StampedLine[],
  doubt: (note: string) => void,
): (parts: StampParts) => string | undefined {
  const yearless = sample.filter(({ stamp: { parts } }) => parts.month && !parts.year);
  const yearOf = missingYears(yearless, doubt);
  const [order, ...others] = likelyOrders(
    sample.flatMap(({ stamp: { parts } }) => (parts.first ? parts : [])),
  );
  if (others.length > 0)
    doubt(`The log's dates are read ${order} first, but could be ${others.join(" first or ")} first.`);

  // Zones count only if most stamps have one, as a message may begin with a look-alike such as FIRST.
  const isZoned = sample.filter(({ stamp }) => stamp.parts.zone).length > sample.length / 2;

  let last = { zone: "", offset: "" };

  return (parts) => {
    const { epoch, month, zone } = parts;
    const fraction = parts.fraction ? `.${parts.fraction}` : "";
    if (epoch) return new Date(Number(epoch) * 1000).toISOString().replace(".000", fraction);
    const isDated = Boolean(month ?? parts.first);
    const local = isDated
      ? localTime(month && !parts.year ? inYear(yearOf(parts), parts) : dateOf(parts, order), parts)
      : clockOf(parts);
    if (!local) doubt("Some of the log's times do not exist, and are null.");
    if (!local || !zone || !isDated) return local && local + fraction;
    // Only a region's offset changes with the time.
    if (zone !== last.zone || zone.includes("/")) {
      const offset = offsetOf(zone, local);
      if (offset === undefined && isZoned) doubt(`The log ${unclearZoneDoubt(zone)}.`);
      last = { zone, offset: offset === undefined ? "" : offsetText(offset) };
    }
    return local + fraction + last.offset;
  };
}
