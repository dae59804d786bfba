// What the parts of a written time mean, for columns and logs alike. Finding the parts is up to each of them.

/** Which comes first in `01/02/24`. Only logs are tried with the year first. */
const DATE_ORDERS = ["month", "day", "year"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

type Part = "year" | "month" | "day" | "hours" | "minutes" | "seconds" | "fraction" | "half" | "zone";

/** A time's parts as written. A date such as `01/02/24` has `first`, `second` and `third`, with `mark` between. */
export type TimeParts = Partial<Record<Part | "first" | "second" | "third" | "mark", string>>;

export const MONTHS =
  "January February March April May June July August September October November December".split(" ");
export const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6}\\.?,? )?";

/** `sep`, `sept` and so on, up to `september`. */
const MONTH_NUMBERS = new Map(
  MONTHS.flatMap((name, index) =>
    Array.from(name, (_, end) => [name.slice(0, end + 3).toLowerCase(), index + 1]),
  ),
);
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** As in POSIX, a year of two digits lies from 1969 to 2068. */
const FIRST_SHORT_YEAR = 69;

const twoDigits = (number: number | string): string => (`${number}`.length < 2 ? `0${number}` : `${number}`);

/** From 1, for a month's number or its name. 0 for anything else. */
export const monthOf = (text = ""): number => MONTH_NUMBERS.get(text.toLowerCase()) ?? (Number(text) || 0);

/**
 * The orders in which the most dates exist, given those counts. Where several remain, the first is the usual one.
 * Nobody who writes dates with dots puts the month first.
 */
export function possibleOrders(counts: Partial<Record<DateOrder, number>>, mark?: string): DateOrder[] {
  const most = Math.max(...Object.values(counts));
  const orders = DATE_ORDERS.filter((order) => counts[order] === most);
  return mark === "." && orders.includes("day") ? orders.filter((order) => order !== "month") : orders;
}

/** `2024-01-31`, or undefined for a day that does not exist. */
function isoDate(yearText = "", monthText = "", dayText = "1"): string | undefined {
  const century = yearText.length !== 2 ? 0 : Number(yearText) < FIRST_SHORT_YEAR ? 2000 : 1900;
  const year = century + Number(yearText);
  const month = monthOf(monthText);
  const day = Number(dayText);
  const hasLeapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const exists = year <= 9999 && day >= 1 && day <= (hasLeapDay ? 29 : (MONTH_DAYS[month - 1] ?? 0));
  return exists ? `${String(year).padStart(4, "0")}-${twoDigits(month)}-${twoDigits(day)}` : undefined;
}

/** Nearly every line of a log is of the same day as the one before it. */
let last: { year?: string; month?: string; day?: string; date?: string } = {};

export function dateOf(parts: TimeParts, order: DateOrder = "month"): string | undefined {
  const { first, second, third } = parts;
  let { year, month, day } = parts;
  if (first && order === "year") [year, month, day] = [first, second, third];
  else if (first) [year, month, day] = order === "day" ? [third, second, first] : [third, first, second];
  if (year !== last.year || month !== last.month || day !== last.day)
    last = { year, month, day, date: isoDate(year, month, day) };
  return last.date;
}

/** `08:00:00`, or undefined for a time of day that does not exist. The hour 24 and leap seconds do. */
export function clockOf({
  hours = "00",
  minutes = "00",
  seconds = "00",
  half,
}: TimeParts): string | undefined {
  const hour = half ? twoDigits((Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0)) : twoDigits(hours);
  const [minute, second] = [twoDigits(minutes), twoDigits(seconds)];
  const clock = `${hour}:${minute}:${second}`;
  return clock.length === 8 && hour <= "24" && minute <= "59" && second <= "60" ? clock : undefined;
}

/** `Z`, or `+01:00` for 60 minutes east of UTC. */
export function offsetText(minutes: number): string {
  const size = `${twoDigits(Math.floor(Math.abs(minutes) / 60))}:${twoDigits(Math.abs(minutes) % 60)}`;
  return minutes === 0 ? "Z" : (minutes < 0 ? "-" : "+") + size;
}

/** A time such as `2024-01-31T08:00:00`, some seconds later. Undefined beyond the years 0 to 9999. */
export function shifted(time: string, seconds: number): string | undefined {
  const text = new Date(Date.parse(`${time}Z`) + seconds * 1000).toISOString();
  return /^\d/.test(text) ? text.slice(0, 19) : undefined;
}

/** `2024-01-31T08:00:00`, as the writer's clock showed it. The hour 24 and a leap second run over. */
export function localTime(date: string | undefined, parts: TimeParts): string | undefined {
  const clock = clockOf(parts);
  if (!date || !clock) return undefined;
  if (parts.hours !== "24" && parts.seconds !== "60") return `${date}T${clock}`;
  const seconds = clock.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  return shifted(`${date}T00:00:00`, seconds);
}

const ISO =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])(?:T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** An ISO date or time that exists. Those of one length and zone sort as their texts do. */
export function isIso(text: string): boolean {
  const day = text.slice(8, 10);
  return ISO.test(text) && (day < "29" || isoDate(text.slice(0, 4), text.slice(5, 7), day) !== undefined);
}
