import type { Filter } from "@spindl/contracts/client";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hrefOf } from "../address.js";
import { readFilter, spellFilter, toggleValue, withBin } from "./filters.js";
import { paramsOf, viewOf } from "./view.js";

const awkward = fc.constantFrom("", " a", "a, b", '"', '"x"', "true", "12", "00501", "a\\", "x\ny", "é&=#+");
const value = fc.oneof(awkward, fc.string(), fc.integer(), fc.boolean(), fc.bigInt(2n ** 53n, 2n ** 70n));
const filter: fc.Arbitrary<Filter> = fc.oneof(
  fc.record({ column: awkward, operator: fc.constant("eq" as const), value }),
  fc.record({
    column: awkward,
    operator: fc.constant("in" as const),
    value: fc.array(value, { minLength: 1 }),
  }),
);
const SEEDED = { seed: 7, numRuns: 500 };

test("a filter that is opened for editing and applied stays the same", () => {
  const property = fc.property(filter, (given) => {
    expect(readFilter(given.column, given.operator ?? "eq", spellFilter(given))).toEqual(given);
  });
  fc.assert(property, SEEDED);
});

test("a view comes back from its address", () => {
  const views = fc.record({
    spool: fc.string(),
    filters: fc.array(filter),
    search: awkward,
    sort: awkward,
    offset: fc.nat(),
  });
  const property = fc.property(views, (view) => {
    expect(viewOf(new URL(hrefOf(paramsOf(view)), "http://127.0.0.1").searchParams)).toMatchObject(view);
  });
  fc.assert(property, SEEDED);
});

test("clicks on a facet add and remove values, and null stands alone", () => {
  const click = (...values: (string | null)[]) =>
    values.reduce((filters: Filter[], each) => toggleValue(filters, "c", each), []);
  expect(click("a", "b")).toEqual([{ column: "c", operator: "in", value: ["a", "b"] }]);
  expect(click("a", "b", "a")).toEqual([{ column: "c", operator: "eq", value: "b" }]);
  expect(click("a", null)).toEqual([{ column: "c", operator: "is_null" }]);
  expect(click(null, "a", "a")).toEqual([]);
});

test("the last bin within a bin does not take in the value at its open end", () => {
  const outer = withBin([], "c", { from: 0, to: 10, count: 5 }, false);
  expect(withBin(outer, "c", { from: 9, to: 10, count: 1 }, true)).toEqual([
    { column: "c", operator: "gte", value: 9 },
    { column: "c", operator: "lt", value: 10 },
  ]);
});
