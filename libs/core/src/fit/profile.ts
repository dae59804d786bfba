// How a column's profile is shown to a model.
import type { ColumnProfile, JsonValue } from "@spindl/contracts";
import { cellText, shrink } from "./shorten.js";

export function typeOf({ types, numeric_text }: ColumnProfile): string {
  return (
    types.map((type) => (type === "string" && numeric_text ? "numeric string" : type)).join("|") || "null"
  );
}

/** What queries take a column's values for, where that is not their JSON type. */
export function readingOf({ reading }: ColumnProfile): string | undefined {
  // A number with no unit and no marker of missing values is shown as "numeric string" elsewhere.
  if (!reading || (reading.type === "number" && !reading.unit && !reading.missing)) return undefined;
  const unit = reading.unit ? ` in ${reading.unit}` : "";
  const missing = reading.missing?.map((marker) => JSON.stringify(marker)).join(" and ");
  return `${reading.type}${unit}${missing ? `, ${missing} as null` : ""}`;
}

export function distinctOf({ distinct_count, distinct_is_lower_bound }: ColumnProfile): number | string {
  return distinct_is_lower_bound ? `at least ${distinct_count}` : distinct_count;
}

export function rangeOf({ range }: ColumnProfile, chars: number): JsonValue | undefined {
  return range && { min: shrink(range.min, chars), max: shrink(range.max, chars) };
}

/** The commonest values of a column with several, each as `[value, count]`, in about `room` characters. */
export function topValuesOf(
  { top_values = [] }: ColumnProfile,
  room: number,
  chars: number,
): JsonValue | undefined {
  if (top_values.length < 2 || room === 0) return undefined;
  const pairs: JsonValue[] = [];
  let used = 0;
  for (const { value, count } of top_values) {
    if (used >= room) return [...pairs, `…[+${top_values.length - pairs.length} values]`];
    const pair = [shrink(value, chars), count];
    used += cellText(pair).length;
    pairs.push(pair);
  }
  return pairs;
}
