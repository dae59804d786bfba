import type { Filter } from "@spindl/contracts/client";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hrefOf } from "../address.js";
import { readFilter, spellFilter, toggleValue } from "./filters.js";
import { withRange } from "./ranges.js";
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

test("a bin's bounds take the place of earlier ones only where that changes no record", () => {
  const signs = { gt: [1], gte: [0, 1], lt: [-1], lte: [-1, 0] };
  const bound = fc.record({
    column: fc.constantFrom("a", "b"),
    operator: fc.constantFrom("gt", "gte", "lt", "lte"),
    value: fc.nat(4),
  });
  const records = Array.from({ length: 81 }, (_, index) => ({
    a: (index % 9) / 2,
    b: Math.floor(index / 9) / 2,
  }));
  const matching = (filters: Filter[]) =>
    records.filter((record) =>
      filters.every(({ column, operator, value }) =>
        signs[operator as "gt"].includes(Math.sign(record[column as "a"] - Number(value))),
      ),
    );
  const property = fc.property(fc.array(bound, { maxLength: 3 }), bound, (earlier, added) => {
    expect(matching(withRange(earlier, [added]))).toEqual(matching([...earlier, added]));
  });
  fc.assert(property, SEEDED);

  const from = (value: string): Filter[] => [{ column: "day", operator: "gte", value }];
  expect(withRange(from("2024-01-01"), from("2024-03-01"))).toEqual(from("2024-03-01"));
  expect(withRange(from("15/03/2024"), from("2024-03-01"))).toHaveLength(2);
});
