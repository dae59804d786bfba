import { stringifyJson } from "@spindl/contracts";
import type { Budget } from "./budget.js";
import { fits } from "./tokens.js";

/** The largest number from `low` to `high` that passes, to within 2%, or else `low`. */
export function largest(low: number, high: number, passes: (amount: number) => boolean): number {
  if (high <= low || passes(high)) return Math.max(low, high);
  let [good, bad] = [low, high];
  while (bad - good > Math.max(1, good / 50)) {
    // The geometric mean finds the order of magnitude first, so few large trials are made.
    const middle = Math.min(bad - 1, Math.max(good + 1, Math.round(Math.sqrt((good + 1) * bad))));
    if (passes(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** How much of each part of a reply is shown. */
type Plan<Part extends string> = Record<Part, number>;

/** A part, and how low it may go before the next step is taken. */
export type Step<Part extends string> = readonly [part: Part, floor: number];

/**
 * Writes a reply within its budget. The steps lower one part after another, each only as far as is needed.
 * With every step taken, `render` must give a reply that fits the smallest budget. A reply that is not
 * text already is written as JSON.
 */
export function fit<Part extends string>(
  budget: Budget,
  whole: Plan<Part>,
  steps: readonly Step<NoInfer<Part>>[],
  render: (plan: Plan<Part>) => unknown,
): string {
  const textOf = (plan: Plan<Part>): string => {
    const reply = render(plan);
    return typeof reply === "string" ? reply : stringifyJson(reply);
  };
  let plan = whole;
  let text = textOf(plan);
  if (fits(text, budget)) return text;
  for (const [part, floor] of steps) {
    const ceiling = plan[part];
    if (ceiling <= floor) continue;
    const write = (amount: number): string => textOf({ ...plan, [part]: amount });
    text = write(floor);
    if (fits(text, budget))
      return write(largest(floor, ceiling - 1, (amount) => fits(write(amount), budget)));
    plan = { ...plan, [part]: floor };
  }
  return text;
}
