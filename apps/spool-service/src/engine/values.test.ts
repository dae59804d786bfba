import { truncateSync, writeFileSync } from "node:fs";
import { ExactNumber, joinRequest, LIMITS } from "@spindl/contracts";
import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { times } from "../../../../e2e/support/data-sets.js";
import { newFiles, opened, spool } from "../../../../e2e/support/engine.js";
import { dataFile } from "../../../../e2e/support/files.js";
import { tasks } from "./index.js";

const column = (values) => spool(values.map((v) => ({ v })));
const sorted = (table, sort_order = "asc") =>
  table.query({ sort_by: "v", sort_order }).results.map((row) => row.v);
const total = (table, fn, name = "v", more = {}) =>
  table.aggregate({ aggregates: [{ function: fn, column: name, alias: "x", ...more }] }).results[0].x;
const failure = (work) => {
  try {
    work();
  } catch (error) {
    return error.toJSON();
  }
};

describe("keys", () => {
  test("any key is a column of its own", () => {
    const table = spool(
      '[{"id":1,"ID":2,"a.b":3,"a":{"b":4},"size \\"in\\"":5,"@t":6,"":7,"__proto__":8,"_row":9,"x[0]":10,"year(y)":11}]',
    );
    const names = [
      "id",
      "ID",
      "a.b",
      "a.b~2",
      'size "in"',
      "@t",
      "",
      "__proto__",
      "_row~2",
      "x[0]",
      "year(y)",
    ];
    expect(table.columns).toEqual(names);
    expect(Object.entries(table.query().results[0])).toEqual([
      ["_row", 1],
      ...names.map((name, i) => [name, i + 1]),
    ]);
    for (const [i, name] of names.entries()) expect(table.where(name, "eq", i + 1)).toEqual([1]);
  });

  test("a key first seen in the last record", () => {
    expect(spool([...times(30_000, (a) => ({ a })), { late: 1 }]).where("late", "eq", 1)).toEqual([30_001]);
  });

  test("3,000 different keys can all be queried and searched", () => {
    const table = spool(times(3000, (i) => ({ [`k${i}`]: `v${i}!` })));
    for (const i of [0, 999, 2000, 2999]) expect(table.where(`k${i}`, "eq", `v${i}!`)).toEqual([i + 1]);
    expect([...table.matchRows({ search: "999!" }).rows]).toEqual([1000, 2000, 3000]);
    expect(table.describe({ search: "k299" }).total_profiles).toBe(11);
  });

  test("records of mixed kinds read back as they were", () => {
    const records = [{ a: 1 }, null, 7, { a: { b: 1 } }, {}, { a: null }];
    const table = spool(records);
    expect(records.map((_, i) => JSON.parse(table.read({ row: i + 1 }).text))).toEqual(records);
    expect(table.where("a", "is_not_null")).toEqual([1, 4]);
    expect(table.where("value", "eq", 7)).toEqual([3]);
  });

  test("a mistake names the nearest column or key", () => {
    const table = spool([{ title: "x", user: { login: "y" }, labels: [{ name: "bug" }] }]);
    const advice = (name) => failure(() => table.query({ columns: [name] })).suggestion;
    expect(advice("titel")).toMatch(/^Nearest: "title"/);
    expect(advice("user.logn")).toMatch(/^Nearest: "user.login"/);
    expect(advice("labels[].nmae")).toMatch(/"name"/);
    expect(advice("labels.name")).toMatch(/labels\[\]\.name/);
    expect(advice("upper(title)")).toMatch(/lower/);
  });
});

describe("numbers", () => {
  const big = [9007199254740993n, 18446744073709551615n, 9007199254740992n, -9007199254740993n, 5];

  test("large integers keep every digit", () => {
    const table = column(big);
    expect(table.where("v", "eq", "9007199254740993")).toEqual([1]);
    expect(table.where("v", "gt", "9007199254740992")).toEqual([1, 2]);
    expect(sorted(table)).toEqual([big[3], 5, big[2], big[0], big[1]]);
    expect(total(table, "sum")).toBe(big.reduce((sum, v) => sum + BigInt(v), 0n));
    expect([total(table, "min"), total(table, "max")]).toEqual([big[3], big[1]]);
    expect(table.profiles[0].range).toEqual({ min: big[3], max: big[1] });
    expect(failure(() => table.where("v", "eq", 2 ** 53)).suggestion).toMatch(/string/);
  });

  test("a sum may outgrow a double", () => {
    expect(total(column([2 ** 53 - 1, 2]), "sum")).toBe(9007199254740993n);
  });

  test("long decimals keep every digit", () => {
    const table = spool('[{"v":0.1234567890123456789012},{"v":0.1234567890123456789011},{"v":1e400}]');
    expect(table.where("v", "eq", "0.1234567890123456789011")).toEqual([2]);
    expect(sorted(table)).toEqual(
      ["0.1234567890123456789011", "0.1234567890123456789012", "1e400"].map((t) => new ExactNumber(t)),
    );
  });

  test("a number is compared only with numbers, and true is not 1", () => {
    expect(column([...times(19, (i) => i + 1), "n/a"]).where("v", "gt", 10)).toHaveLength(9);
    const table = column([true, 1, "1x", false, null]);
    expect(table.where("v", "eq", true)).toEqual([1]);
    expect(table.where("v", "eq", 1)).toEqual([2]);
    expect(table.where("v", "neq", 1)).toEqual([1, 3, 4]);
    expect(table.distinct({ column: "v" }).distinct_values.map(({ value }) => value)).toEqual([
      true,
      1,
      "1x",
      false,
      null,
    ]);
  });

  test("strings that all spell numbers act as numbers, and stay strings", () => {
    const table = column(["10", "9", "-42.5", null]);
    expect(sorted(table, "desc")).toEqual(["10", "9", "-42.5", null]);
    expect(total(table, "sum")).toBe(-23.5);
    expect(sorted(column(["10", "9", "00501"]))).toEqual(["00501", "10", "9"]);
    const codes = column(["10", "00501"]);
    expect([codes.where("v", "eq", 10), codes.where("v", "gt", 100)]).toEqual([[1], [2]]);
    expect(codes.query({ filters: [{ column: "v", value: 501 }] }).notes.join()).toMatch(
      /as the column spells/,
    );
  });

  test("a number is stored as the double that JavaScript reads", () => {
    const numbers = times(5000, (i) => Number((Math.sin(i + 1) * 10 ** (i % 12)).toPrecision(1 + (i % 17))));
    expect(column(numbers).where("v", "in", numbers)).toHaveLength(numbers.length);
  });

  test("a spelled number equals the number that JavaScript reads", () => {
    const texts = times(5000, (i) => String(Math.sin(i + 1) * 10 ** (i % 12))).filter(
      (text) => !text.includes("e"),
    );
    expect(column(texts).where("v", "in", texts.map(Number))).toHaveLength(texts.length);
  });
});

describe("text", () => {
  test("search is literal and ignores case in every script", () => {
    const table = column(["100%", "1000", "Évora", "ΟΔΟΣ", "İzmir", "a_b", "a\0b", ["x", "ÉVORA"]]);
    const search = (text) => [...table.matchRows({ search: text }).rows];
    expect(["100%", "évora", "οδοσ", "izmir", "_", "b"].map(search)).toEqual([
      [1],
      [3, 8],
      [4],
      [5],
      [6],
      [6, 7],
    ]);
  });

  test("a long cell reads back in slices that never split a character", () => {
    const text = "a😀".repeat(150_000);
    const table = column([text]);
    for (const [request, expected] of [
      [{ row: 1, column: "v" }, text],
      [{}, JSON.stringify([{ v: text }])],
    ]) {
      const slices = [];
      for (let offset = 0; offset !== null; offset = slices.at(-1).next_offset)
        slices.push(table.read({ ...request, offset, length: 50_000 }));
      expect(slices.every((slice) => slice.text.isWellFormed())).toBe(true);
      expect(slices.map((slice) => slice.text).join("") === expected).toBe(true);
    }
  });

  test.each([
    [
      "2024-01-31T10:00:00Z",
      { filters: [{ column: "v", operator: "lte", value: "2024-01-31" }] },
      /use date\(v\)/,
    ],
    ["open", { filters: [{ column: "v", value: ["open", "closed"] }] }, /use in/],
    [true, { filters: [{ column: "v", value: 1 }] }, /true and false/],
    [404, { search: "404" }, /search_columns/],
  ])("a query that misses %j says why", (value, request, note) => {
    const { results, notes } = column([value]).query(request);
    expect([results, notes]).toEqual([[], [expect.stringMatching(note)]]);
  });

  test("an array sent as a JSON string equals that array", () => {
    expect(column([["a"], ["b"], '["a"]']).where("v", "eq", '["a"]')).toEqual([1, 3]);
  });

  test("dates are read in UTC", () => {
    const values = [
      "2024-03-01T00:30:00+01:00",
      "2001/01/05 14:07",
      1709251200,
      1709251200000,
      "2024-02-30",
      "soon",
    ];
    const { results } = column(values).query({ columns: ["date(v)", "hour(v)", "month(v)", "year(v)"] });
    expect(results.map((row) => Object.values(row).slice(1))).toEqual([
      ["2024-02-29", 23, 2, 2024],
      ["2001-01-05", 14, 1, 2001],
      ["2024-03-01", 0, 3, 2024],
      ["2024-03-01", 0, 3, 2024],
      [null, null, null, null],
      [null, null, null, null],
    ]);
  });
});

describe("arrays", () => {
  const orders = () =>
    spool([
      {
        fee: 10,
        tags: ["a", "b"],
        items: [
          { kind: "x", qty: 1 },
          { kind: "y", qty: 2 },
        ],
      },
      { fee: 20, tags: ["a"], items: [{ kind: "x", qty: 4 }] },
      { fee: 40, tags: [], items: [] },
    ]);
  const sum = (name) => ({ function: "sum", column: name, alias: name });

  test("a filter on an expanded array means the same element", () => {
    const filters = [{ column: "items[].kind", value: "x" }];
    expect(orders().aggregate({ filters, aggregates: [sum("items[].qty")] }).results).toEqual([
      { "items[].qty": 5 },
    ]);
    expect(orders().where("items[].kind", "eq", "y")).toEqual([1]);
  });

  test("expanding an array for one aggregate does not multiply another", () => {
    const aggregates = [
      sum("fee"),
      sum("items[].qty"),
      { function: "count", column: "tags[]", alias: "tags" },
    ];
    expect(orders().aggregate({ aggregates }).results).toEqual([{ fee: 70, "items[].qty": 7, tags: 3 }]);
    expect(orders().aggregate({ group_by: ["tags[]"], aggregates: aggregates.slice(0, 2) }).results).toEqual([
      { "tags[]": "a", fee: 30, "items[].qty": 7 },
      { "tags[]": "b", fee: 10, "items[].qty": 3 },
    ]);
  });

  test("equal arrays are one value, however they are spelled", () => {
    const spellings = [
      '[0,1.5,"a",1e-7]',
      '[-0,1.50,"\\u0061",0.0000001]',
      '[ 0, 15e-1, "a", 1e-7 ]',
      '[0,1.5,"a",0.0000001]',
    ];
    expect(spool(`[${spellings}]`).where("value", "eq", [0, 1.5, "a", 1e-7])).toEqual([1, 2, 3, 4]);
  });

  test("paths select values", () => {
    const [row] = orders().query({ columns: ["items[].qty", "tags[-1]", "length(items)"] }).results;
    expect(row).toEqual({ _row: 1, "items[].qty": [1, 2], "tags[-1]": "b", "length(items)": 2 });
  });
});

test("total_distinct counts what is not shown, and a capped statistic says that it is a bound", () => {
  expect(column(times(200, (i) => i)).distinct({ column: "v", limit: 1 }).total_distinct).toBe(200);
  const table = spool(times(30_000, (i) => ({ v: String(i).padEnd(300), few: i % 900 })));
  expect(table.profiles).toMatchObject([
    { distinct_is_lower_bound: true },
    { distinct_is_lower_bound: false, distinct_count: 900 },
  ]);
  expect(table.profiles[0].distinct_count).toBeLessThan(30_000);
  expect(total(table, "countdistinct")).toBe(30_000);
});

test("a histogram's bins hold what plain code puts in them", () => {
  const text = dataFile("vega-datasets/data/movies.json");
  const ratings = JSON.parse(text)
    .map((movie) => movie["IMDB Rating"])
    .filter((rating) => rating !== null);
  const { bins } = spool(text).histogram({ column: "IMDB Rating", bins: 50 });
  expect(bins.reduce((sum, bin) => sum + bin.count, 0)).toBe(ratings.length);
  for (const { from, to, count } of bins)
    expect(count).toBe(ratings.filter((r) => r >= from && r < to).length);
});

describe("joins", () => {
  const join = (left, right, kind = "inner") => {
    const files = newFiles();
    const request = joinRequest.parse({
      left_spool_id: "l",
      right_spool_id: "r",
      left_column: "v",
      right_column: "v",
      kind,
    });
    return opened(files, tasks.join(files, column(left).at, column(right).at, request));
  };
  const pairs = (table) => table.records().map(({ left, right }) => [left.v, right?.v]);

  test("keys match as filters do, and null matches nothing", () => {
    expect(pairs(join([3, 1, null, 2], ["1", "1", "2", null]))).toEqual([
      [1, "1"],
      [1, "1"],
      [2, "2"],
    ]);
    expect(pairs(join([3, 1, null], [1, null], "left"))).toEqual([
      [3, undefined],
      [1, 1],
      [null, undefined],
    ]);
    expect(pairs(join(["10001"], ["00501", "10001"]))).toEqual([["10001", "10001"]]);
    expect(join([1], [2]).total_records).toBe(0);
  });

  test("one that would explode is refused with its row count", () => {
    const ones = times(3000, () => 1);
    expect(failure(() => join(ones, ones))).toMatchObject({
      limit: "join_rows",
      message: expect.stringContaining("9000000"),
    });
  });
});

test("a stream of records is read in pieces, and a broken one is refused", () => {
  const records = times(20_000, (id) => ({ id, text: id === 9 ? "long".repeat(200_000) : "é" }));
  const text = records.map((record) => JSON.stringify(record)).join("\n");
  expect(spool(text, { format: "records" }).records()).toEqual(records);
  expect(spool("", { format: "records" }).total_records).toBe(0);
  expect(failure(() => spool(text.slice(0, -3), { format: "records" })).code).toBe("VALIDATION_ERROR");
});

test.each([
  ["nesting", () => spool(`[${"[".repeat(100_000)}${"]".repeat(100_000)}]`)],
  ["columns", () => spool(times(LIMITS.columns.max + 1, (i) => ({ [`k${i}`]: 1 })))],
  ["list_length", () => column([1]).where("v", "in", times(5001, Number))],
  ["sqlite", () => column(["a"]).where("v", "like", "%".repeat(60_000))],
])("input past the %s limit is refused", (limit, work) => {
  expect(failure(work)).toMatchObject({ code: "LIMIT_EXCEEDED", limit });
});

test.each([
  ["a cut source", ({ source }) => truncateSync(source, 3), /damaged/],
  ["an overwritten database", ({ database }) => writeFileSync(database, "x".repeat(9000)), /damaged/],
  [
    "a newer format",
    ({ database }) => new Database(database).exec("PRAGMA user_version = 99").close(),
    /format 99/,
  ],
])("%s gives a clear error", (_, damage, message) => {
  const table = column([1, 2]);
  damage(table.at);
  expect(failure(table.query)).toMatchObject({
    code: "SPOOL_CORRUPT",
    message: expect.stringMatching(message),
  });
});
