import { AGGREGATE_FUNCTIONS, parseJson, SpoolError, stringifyJson } from "@spindl/contracts";
import fc from "fast-check";
import { expect, test } from "vitest";
import { spool } from "../../../../e2e/support/engine.js";

const check = (property, numRuns = 150) => fc.assert(property, { seed: 7, numRuns });

test("every record of any JSON array reads back equal, and each of its cells finds it", () => {
  const value = fc.oneof(
    fc.jsonValue({ stringUnit: "grapheme", maxDepth: 3 }),
    fc.bigInt({ min: 2n ** 53n }),
  );
  const record = fc.oneof(value, fc.dictionary(fc.constantFrom("a", "a.b", "", "value", "_row"), value));
  check(
    fc.property(fc.array(record, { minLength: 2 }), (records) => {
      const table = spool(records);
      expect(records.map((_, i) => table.read({ row: i + 1 }).text)).toEqual(
        records.map((r) => stringifyJson(r)),
      );
      for (const { _row, ...cells } of table.query().results) {
        for (const [name, cell] of Object.entries(cells)) {
          const given = typeof cell === "number" && Math.abs(cell) > 2 ** 53 ? parseJson(String(cell)) : cell;
          expect(table.where(name, cell === null ? "is_null" : "eq", given)).toContain(_row);
        }
      }
    }),
  );
});

test("a record is accepted exactly when JSON.parse accepts it, and gives the same cells", () => {
  const seed = '{"a":-1.5e3,"b" : {"c":"x\\n\\u00e9é","d":{}},"e":[1,{"f":null}],"g":true,"h":0,"a2":null}';
  const edit = fc.tuple(
    fc.nat(seed.length),
    fc.nat(3),
    fc.constantFrom("", ...'{}[]",:\\ \t-+.0e', '"a":7,', '"b":{"z":1},'),
  );
  const cellsOf = (value, path) =>
    value?.constructor === Object && (path.length === 0 || Object.keys(value).length > 0)
      ? Object.entries(value).flatMap(([key, member]) => cellsOf(member, [...path, key]))
      : [[path.join("."), value]];
  check(
    fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
      const text = edits.reduce((t, [at, cut, put]) => t.slice(0, at) + put + t.slice(at + cut), seed);
      const ingest = () => spool(text, { format: "records" });
      let record: unknown;
      try {
        record = JSON.parse(text);
      } catch {
        return void expect(ingest).toThrow(/one JSON value/);
      }
      const table = ingest();
      const stored = table.columns.map((column) => [
        column,
        table.distinct({ column }).distinct_values[0].value,
      ]);
      expect(JSON.stringify(stored.sort())).toBe(JSON.stringify(cellsOf(record, []).sort()));
    }),
    1000,
  );
});

// A naive evaluator of the query language, over records whose strings never spell numbers or missing values.
const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.constantFrom(0.5, -1.25));
const text = fc.constantFrom("", "a", "Ab", "b%", "é", "É_");
const scalar = fc.oneof(number, text, fc.boolean());
const cell = fc.option(scalar.filter((value) => value !== ""));
const records = fc.array(
  fc.record({
    n: fc.option(number),
    m: cell,
    o: fc.record({ s: fc.option(text) }),
    l: fc.array(fc.record({ x: cell }), { maxLength: 3 }),
  }),
  { minLength: 2, maxLength: 40, size: "max" },
);
const VALUES = {
  n: (r) => [r.n],
  m: (r) => [r.m],
  "o.s": (r) => [r.o.s],
  "lower(o.s)": (r) => [r.o.s?.toLowerCase() ?? null],
  "length(l)": (r) => [r.l.length],
  "l[0].x": (r) => [r.l[0]?.x ?? null],
  "l[].x": (r) => r.l.map(({ x }) => x),
};
/** Stands for `l[].x` where a query means one element. */
const ELEMENT = { element: (r) => [r.element.x] };
const alike = (a, b) => typeof a === typeof b;
const folded = (v) => String(v).toLowerCase();
const OPERATORS = {
  eq: [scalar, (v, w) => v === w],
  neq: [scalar, (v, w) => v !== w],
  gt: [fc.oneof(number, text), (v, w) => alike(v, w) && v > w],
  gte: [fc.oneof(number, text), (v, w) => alike(v, w) && v >= w],
  lt: [fc.oneof(number, text), (v, w) => alike(v, w) && v < w],
  lte: [fc.oneof(number, text), (v, w) => alike(v, w) && v <= w],
  between: [fc.tuple(number, number), (v, [a, b]) => alike(v, a) && v >= a && v <= b],
  in: [fc.array(scalar), (v, list) => list.includes(v)],
  not_in: [fc.array(scalar), (v, list) => !list.includes(v)],
  contains: [text, (v, w) => folded(v).includes(folded(w))],
  starts_with: [text, (v, w) => folded(v).startsWith(folded(w))],
  like: [fc.constantFrom("a%", "_", "%5"), (v, w) => like(w).test(v)],
  not_like: [fc.constantFrom("a%", "_", "%5"), (v, w) => !like(w).test(v)],
  is_null: [fc.constant(undefined), () => false],
  is_not_null: [fc.constant(undefined), () => true],
};
const like = (pattern) => new RegExp(`^${pattern.replace("%", ".*").replace("_", ".")}$`, "i");
const anyColumn = fc.constantFrom(...Object.keys(VALUES));
const singleColumn = anyColumn.filter((name) => name !== "l[].x");
const filter = fc.oneof(
  ...Object.entries(OPERATORS).map(([operator, [value]]) =>
    fc.record({ column: anyColumn, operator: fc.constant(operator), value }),
  ),
);
const selection = fc.record({
  filters: fc.array(filter, { maxLength: 2 }),
  match: fc.constantFrom("all", "any"),
});

function selects({ filters, match }, record) {
  const passes = ({ column, operator, value }) =>
    (VALUES[column] ?? ELEMENT[column])(record).some((v) =>
      v === null ? operator === "is_null" : OPERATORS[operator][1](v, value),
    );
  return filters.length === 0 || (match === "any" ? filters.some(passes) : filters.every(passes));
}

const rank = (v) => ["number", "string", "boolean"].indexOf(typeof v);
const compare = (a, b, sign) =>
  a === null || b === null
    ? (a === null) - (b === null)
    : sign * (rank(a) - rank(b) || (a < b ? -1 : a > b ? 1 : 0));

test("random queries equal a naive evaluator, page after page", () => {
  const query = fc.tuple(selection, singleColumn, fc.constantFrom(1, -1), fc.integer({ min: 3, max: 20 }));
  check(
    fc.property(records, fc.array(query, { minLength: 8 }), (data, queries) => {
      const table = spool(data);
      for (const [where, sort_by, sign, page_size] of queries) {
        const key = (i) => VALUES[sort_by](data[i])[0];
        const expected = [...data.keys()]
          .filter((i) => selects(where, data[i]))
          .sort((a, b) => compare(key(a), key(b), sign));
        const rows = [];
        for (let offset = 0; offset !== null; ) {
          const page = table.query({
            ...where,
            sort_by,
            sort_order: sign > 0 ? "asc" : "desc",
            page_size,
            offset,
          });
          expect(page.pagination.total_records).toBe(expected.length);
          rows.push(...page.results.map((row) => row._row - 1));
          offset = page.pagination.next_offset;
        }
        expect(rows).toEqual(expected);
      }
    }),
  );
});

const sum = (list) => list.reduce((a, b) => a + b, 0);
const percentile = (list, p) => {
  const sorted = list.toSorted((a, b) => a - b);
  const at = ((list.length - 1) * p) / 100;
  return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
};
const AGGREGATES = {
  count: (list) => list.length,
  countdistinct: (list) => new Set(list).size,
  sum: (list) => (list.length ? sum(list) : Number.NaN),
  avg: (list) => sum(list) / list.length,
  min: (list) => Math.min(...list),
  max: (list) => Math.max(...list),
  median: (list) => percentile(list, 50),
  percentile: (list) => percentile(list, 90),
  stddev: (list) =>
    list.length
      ? Math.sqrt(sum(list.map((v) => (v - sum(list) / list.length) ** 2)) / (list.length - 1))
      : Number.NaN,
};

test("random aggregates equal a naive evaluator", () => {
  const aggregates = Object.keys(AGGREGATE_FUNCTIONS).map((name) => ({
    function: name,
    column: "n",
    alias: name,
    ...(name === "percentile" && { p: 90 }),
  }));
  check(
    fc.property(records, fc.array(fc.tuple(selection, anyColumn), { minLength: 5 }), (data, queries) => {
      const table = spool(data);
      for (const [where, by] of queries) {
        const rows = by === "l[].x" ? data.flatMap((r) => r.l.map((element) => ({ ...r, element }))) : data;
        const groups = new Map();
        for (const row of rows) {
          const sameElement = ({ column, ...rest }) => ({
            ...rest,
            column: row.element && column === by ? "element" : column,
          });
          if (!selects({ ...where, filters: where.filters.map(sameElement) }, row)) continue;
          const key = row.element ? row.element.x : VALUES[by](row)[0];
          groups.set(key, [...(groups.get(key) ?? []), ...(row.n === null ? [] : [row.n])]);
        }
        const near = (value) => (Number.isFinite(value) ? expect.closeTo(value, 9) : null);
        const expected = [...groups]
          .sort((a, b) => b[1].length - a[1].length)
          .map(([key, list]) => ({
            [by]: key,
            ...Object.fromEntries(Object.entries(AGGREGATES).map(([name, fn]) => [name, near(fn(list))])),
          }));
        expect(table.aggregate({ ...where, group_by: [by], aggregates })).toMatchObject({
          results: expected,
          total_groups: groups.size,
        });
      }
    }),
  );
});

test("any column reference gives an answer or a query error", () => {
  const table = spool([{ a: [{ b: [1, 2] }], o: { k: "2024-01-01" }, "": 1 }, { a: null }]);
  const piece = fc.constantFrom(
    "a",
    "b",
    "o",
    "k",
    ".",
    "[]",
    "[",
    "]",
    "[0]",
    "[-9]",
    '["k"]',
    '"',
    "\\",
    "'",
    "length(",
    "date(",
    ")",
    "_row",
    " ",
    "*",
  );
  check(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      const name = pieces.join("");
      try {
        expect(table.query({ columns: [name] }).results).toHaveLength(2);
        expect(table.distinct({ column: name }).column).toBe(name);
      } catch (error) {
        if (!(error instanceof SpoolError)) throw error;
        expect(error.code).toBe("QUERY_ERROR");
      }
    }),
    5000,
  );
});
