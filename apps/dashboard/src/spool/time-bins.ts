// Bins of whole years, months, days or hours. The service counts by those parts of a time, in UTC.
import type { ColumnProfile, Filter, JsonValue } from "@spindl/contracts/client";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const MAX_BINS = 60;
const LAST_YEAR = 9999;
const ISO_TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?Z?)?$/;

export interface TimeUnit {
  /** Its length, roughly. */
  ms: number;
  /** The column functions whose values together tell one such unit. */
  functions: string[];
  /** Numbers the units in their order, by those values. */
  indexOf(parts: JsonValue[]): number;
  /** When the unit of this number begins. */
  startOf(index: number): Date;
  /** How many characters of an ISO time name it. */
  chars: number;
}

/** The milliseconds of an ISO time in UTC, or NaN for any other spelling, which only the service can read. */
export function isoMilliseconds(value: JsonValue | undefined): number {
  if (typeof value !== "string" || !ISO_TIME.test(value)) return Number.NaN;
  return Date.parse(value.includes("T") && !value.endsWith("Z") ? `${value}Z` : value);
}

/** `Date.UTC` would take the years up to 99 for those from 1900. */
const monthStart = (months: number): Date => new Date(new Date(0).setUTCFullYear(0, months));

const YEAR: TimeUnit = {
  ms: 365 * DAY_MS,
  functions: ["year"],
  indexOf: ([year]) => Number(year),
  startOf: (year) => monthStart(12 * year),
  chars: 4,
};

const MONTH: TimeUnit = {
  ms: 30 * DAY_MS,
  functions: ["year", "month"],
  indexOf: ([year, month]) => 12 * Number(year) + Number(month) - 1,
  startOf: monthStart,
  chars: 7,
};

const DAY: TimeUnit = {
  ms: DAY_MS,
  functions: ["date"],
  indexOf: ([date]) => isoMilliseconds(date) / DAY_MS,
  startOf: (days) => new Date(days * DAY_MS),
  chars: 10,
};

const HOUR: TimeUnit = {
  ms: HOUR_MS,
  functions: ["date", "hour"],
  indexOf: ([date, hour]) => isoMilliseconds(date) / HOUR_MS + Number(hour),
  startOf: (hours) => new Date(hours * HOUR_MS),
  chars: 16,
};

/** The milliseconds from a column's first time to its last, within the ranges that these filters set. */
function spanOf({ name, period }: ColumnProfile, filters: Filter[]): number {
  const bounds = (end: string | undefined, operators: string[]): number[] => {
    const own = filters.filter(
      ({ column, operator = "eq" }) => column === name && operators.includes(operator),
    );
    const values = [end?.slice(0, 19), ...own.map(({ value }) => value)];
    return values.map(isoMilliseconds).filter(Number.isFinite);
  };
  return Math.min(...bounds(period?.max, ["lt", "lte"])) - Math.max(...bounds(period?.min, ["gt", "gte"]));
}

/** The finest unit that gives few enough bins. There is none where even the finest would give only one. */
export function unitFor(profile: ColumnProfile, filters: Filter[] = []): TimeUnit | undefined {
  if (!profile.period) return undefined;
  const span = spanOf(profile, filters);
  const units = profile.reading?.type === "date" ? [DAY, MONTH] : [HOUR, DAY, MONTH];
  const unit = units.find(({ ms }) => span <= MAX_BINS * ms) ?? YEAR;
  return span > unit.ms ? unit : undefined;
}

export interface TimeBin {
  name: string;
  count: number;
  /** In ISO 8601. A bin holds `from` but not `to`, and a bin that reaches the year 9999 has no `to`. */
  from: string;
  to?: string;
}

/** Bins without a gap, from the counts by the index of a unit. Many years share a bin. */
export function timeBins(unit: TimeUnit, counts: Map<number, number>): TimeBin[] {
  if (counts.size === 0) return [];
  const [first, last] = [Math.min(...counts.keys()), Math.max(...counts.keys())];
  const step = unit === YEAR ? ([1, 5, 10, 50].find((years) => last - first < MAX_BINS * years) ?? 200) : 1;
  const iso = (index: number, chars: number): string => unit.startOf(index).toISOString().slice(0, chars);
  const exists = (index: number): boolean => unit.startOf(index).getUTCFullYear() <= LAST_YEAR;
  const boundChars = Math.max(unit.chars, 10);

  const bins: TimeBin[] = [];
  for (let start = Math.floor(first / step) * step; start <= last; start += step) {
    const end = start + step;
    const within = [...counts].filter(([index]) => index >= start && index < end);
    const name = iso(start, unit.chars).replace("T", " ");
    bins.push({
      name: step > 1 ? `${name} to ${iso(end - 1, unit.chars)}` : name,
      count: within.reduce((sum, [, count]) => sum + count, 0),
      from: iso(start, boundChars),
      to: exists(end) ? iso(end, boundChars) : undefined,
    });
  }
  return bins;
}
