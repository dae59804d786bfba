// How a column's profile is shown to a model.
import type { ColumnProfile, JsonValue } from "@spindl/contracts";
import { shortenCell } from "./shorten.js";

export function typeOf({ types, numeric_text }: ColumnProfile): string {
  return (
    types.map((type) => (type === "string" && numeric_text ? "numeric string" : type)).join("|") || "null"
  );
}

export function distinctOf({ distinct_count, distinct_is_lower_bound }: ColumnProfile): number | string {
  return distinct_is_lower_bound ? `at least ${distinct_count}` : distinct_count;
}

export function rangeOf({ range }: ColumnProfile, chars: number): JsonValue | undefined {
  return range && { min: shortenCell(range.min, chars), max: shortenCell(range.max, chars) };
}

/** Up to `count` pairs of a value and its count, for a column with several values. */
export function topValuesOf(
  { top_values = [] }: ColumnProfile,
  count: number,
  chars: number,
): JsonValue | undefined {
  if (top_values.length < 2 || count === 0) return undefined;
  return top_values.slice(0, count).map((top) => [shortenCell(top.value, chars), top.count]);
}
