import type { Filter } from "@spindl/contracts/client";
import { isoMilliseconds } from "./time-bins.js";

/** 1 for a lower bound, and -1 for an upper one. */
const SIDES: Record<string, number> = { gt: 1, gte: 1, lt: -1, lte: -1 };

const sideOf = ({ operator = "eq" }: Filter): number | undefined => SIDES[operator];
const isStrict = ({ operator }: Filter): boolean => operator === "gt" || operator === "lt";
const placeOf = ({ value }: Filter): number => (typeof value === "number" ? value : isoMilliseconds(value));

/** Whether one bound is known to leave out all that another does. */
function implies(bound: Filter, other: Filter): boolean {
  const side = sideOf(bound);
  if (!side || side !== sideOf(other) || bound.column !== other.column) return false;
  const margin = side * (placeOf(bound) - placeOf(other));
  return margin > 0 || (margin === 0 && (isStrict(bound) || !isStrict(other)));
}

/** Adds a bin's bounds. The bin was counted within the earlier ones, so of two on one side the tighter stays. */
export function withRange(filters: Filter[], bounds: Filter[]): Filter[] {
  const added = bounds.filter((bound) => !filters.some((filter) => implies(filter, bound)));
  return [...filters.filter((filter) => !added.some((bound) => implies(bound, filter))), ...added];
}
