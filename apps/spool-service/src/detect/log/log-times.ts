// Writes time stamps in ISO 8601. What one stamp leaves open is settled by a sample of them all.
import {
  clockOf,
  type DateOrder,
  dateOf,
  isoDate,
  localTime,
  monthOf,
  twoDigits,
  usualOrder,
} from "../../reading/calendar.js";
import { offsetOf, unclearZoneDoubt } from "../../reading/time-zones.js";
import { DATED_SPELLINGS, type Stamp, type StampParts } from "./time-stamp.js";

const DAY_MS = 86_400_000;

/** Tomorrow's date, as it may have begun in the log's zone. */
const latestDate = (): string => new Date(Date.now() + DAY_MS).toISOString().slice(0, 10);

/** The orders in which the most dates exist and lie in the past, the one with the shortest span first. */
function likelyOrders(stamps: StampParts[]): DateOrder[] {
  const usual = usualOrder(stamps[0]?.mark);
  const orders = new Set<DateOrder>([usual, "day", "month", "year"]);
  const readings = [...orders].map((order) => {
    const dates = stamps.flatMap((parts) => dateOf(parts, order) ?? []);
    const sorted = dates.toSorted();
    const [first = "", last = ""] = [sorted[0], sorted.at(-1)];
    return {
      order,
      valid: dates.length,
      last,
      span: Date.parse(last) - Date.parse(first),
      dates: dates.join(),
    };
  });
  const most = Math.max(...readings.map(({ valid }) => valid));
  const rulesOutMonth = usual === "day" && readings[0]?.valid === most;
  const possible = readings.filter(
    ({ order, valid }) => valid === most && !(order === "month" && rulesOutMonth),
  );
  const past = possible.filter(({ last }) => last <= latestDate());
  return (past.length > 0 ? past : possible)
    .sort((a, b) => a.span - b.span)
    .filter(({ dates }, index, all) => all.findIndex((other) => other.dates === dates) === index)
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

/** The date of a stamp without a year, if the same line tells it again with one. */
function toldAgain({ line, stamp }: StampedLine): StampParts | undefined {
  const { month, day } = stamp.parts;
  return DATED_SPELLINGS.map((spelling) => spelling(line.slice(stamp.end, stamp.end + 200))?.parts).find(
    (parts) => parts?.year && dateOf(parts, "month") === (isoDate(parts.year, month, day) ?? ""),
  );
}

/** Gives a function that dates the stamps that have no year. */
function yearlessDates(
  lines: StampedLine[],
  doubt: (note: string) => void,
): (parts: StampParts) => string | undefined {
  const stamps = lines
    .map(({ stamp }) => stamp.parts)
    .filter(({ month, day }) => isoDate("2000", month, day));
  const lastMonth = stamps.length > 0 ? lastMonthOf(stamps.map(({ month }) => monthOf(month))) : 12;
  const yearsBack = ({ month }: StampParts): number => (monthOf(month) > lastMonth ? 1 : 0);
  const told = lines.slice(0, 100).map(toldAgain).find(Boolean);
  const latest = latestDate();
  let lastYear = Number((told ? dateOf(told, "month") : latest)?.slice(0, 4)) + (told ? yearsBack(told) : 0);
  const dated = (parts: StampParts): string | undefined =>
    isoDate(String(lastYear - yearsBack(parts)), parts.month, parts.day);
  const hasPassed = (parts: StampParts): boolean => (dated(parts) ?? "never") <= latest;
  // A leap day is at most four years back.
  for (let tries = 0; !told && tries < 5 && !stamps.every(hasPassed); tries++) lastYear--;
  if (lines.length > 0 && !told) doubt(`The log's times have no year. It is taken to end in ${lastYear}.`);
  return dated;
}

function offsetText(minutes: number): string {
  const size = Math.abs(minutes);
  return minutes === 0
    ? "Z"
    : `${minutes < 0 ? "-" : "+"}${twoDigits(Math.floor(size / 60))}:${twoDigits(size % 60)}`;
}

/** Gives a function that writes a stamp's time. Of a stamp without a date, that is the time of day. */
export function timeWriter(
  sample: StampedLine[],
  doubt: (note: string) => void,
): (parts: StampParts) => string | undefined {
  const yearless = sample.filter(({ stamp: { parts } }) => parts.month && !parts.year);
  const withYear = yearlessDates(yearless, doubt);
  const [order = "day", ...others] = likelyOrders(
    sample.map(({ stamp }) => stamp.parts).filter(({ first }) => first),
  );
  if (others.length > 0)
    doubt(`The log's dates are read ${order} first, but could be ${others.join(" first or ")} first.`);

  // A message may begin with a word that looks like a zone, such as FIRST, but most do not.
  const isZoned = sample.filter(({ stamp }) => stamp.parts.zone).length > sample.length / 2;

  return (parts) => {
    const { epoch, month, zone } = parts;
    const fraction = parts.fraction ? `.${parts.fraction}` : "";
    if (epoch) return new Date(Number(epoch) * 1000).toISOString().replace(".000", fraction);
    const isDated = Boolean(month ?? parts.first);
    const local = isDated
      ? localTime(month && !parts.year ? withYear(parts) : dateOf(parts, order), parts)
      : clockOf(parts);
    if (!local) doubt("Some of the log's times do not exist, and are null.");
    if (!local || !zone || !isDated) return local && local + fraction;
    const offset = offsetOf(zone, local);
    if (offset === undefined && isZoned) doubt(`The log ${unclearZoneDoubt(zone)}.`);
    return local + fraction + (offset === undefined ? "" : offsetText(offset));
  };
}
