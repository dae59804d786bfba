// What a column's values mean, in the words that every view uses for it.
import type { ColumnProfile, JsonValue } from "@spindl/contracts/client";
import { formatNumber, formatValue } from "./format.js";

export function isNumeric({ reading, types: [type] }: ColumnProfile): boolean {
  return reading ? reading.type === "number" : type === "integer" || type === "number";
}

/** A word or two, such as `date` or `number, kg`. */
export function typeName({ reading, types }: ColumnProfile): string {
  if (!reading) return types[0] ?? "null";
  const type = reading.integers ? "integer" : reading.type;
  return reading.unit ? `${type}, ${reading.unit}` : type;
}

const PLURALS = { number: "numbers", date: "dates", time: "times", boolean: "true and false" };
const choices = new Intl.ListFormat("en", { type: "disjunction" });
const markerName = (marker: string): string => (marker.trim() === "" ? "blank" : marker);

/** Nothing, for a column that means what its JSON says. */
export function describeReading({ reading, period }: ColumnProfile): string | undefined {
  if (!reading) return undefined;
  const unit = reading.unit ?? (period?.min.endsWith("Z") ? "UTC" : undefined);
  const markers = new Set(reading.missing?.map(markerName));
  const missing = markers.size > 0 ? ` ${choices.format(markers)} counts as null.` : "";
  return `Read as ${PLURALS[reading.type]}${unit ? ` in ${unit}` : ""}.${missing}`;
}

export function isMissing(value: JsonValue, profile?: ColumnProfile): boolean {
  return value === null || (typeof value === "string" && !!profile?.reading?.missing?.includes(value));
}

/** The name of a group of equal values. The group of nulls has the column's markers too. */
export function groupName(value: JsonValue, profile?: ColumnProfile): string {
  if (value !== null) return formatValue(value);
  return choices.format(new Set(["null", ...(profile?.reading?.missing ?? []).map(markerName)]));
}

/** A number that was computed from a column, with the column's unit. */
export function formatAmount(amount: number | bigint, profile?: ColumnProfile): string {
  const unit = profile?.reading?.unit;
  const figure = formatNumber(amount);
  if (!unit) return figure;
  if (/\p{Sc}$/u.test(unit)) return figure.replace(/^-?/, (sign) => sign + unit);
  return unit === "%" ? `${figure}%` : `${figure} ${unit}`;
}
