import { joinRequest } from "@spindl/contracts";
import { describe, expect, test } from "vitest";
import { times } from "../../../../e2e/support/data-sets.js";
import { newFiles, opened, runSql, spool } from "../../../../e2e/support/engine.js";
import { repoFile } from "../../../../e2e/support/files.js";
import { tasks } from "./index.js";

const column = (values) => spool(values.map((v) => ({ v })));

/** These files were written by the second release, and are never written again. */
function stored(name) {
  const path = repoFile(`e2e/support/stored-values/${name}`);
  return opened({ source: `${path}.source`, database: `${path}.sqlite` }, { tables: [{}] });
}

const DUE = [
  "2024-03-01",
  "never",
  "Jan 5 2024",
  "TBD",
  "2024-02-01",
  "never",
  "N/A",
  "2024-03-01",
  0,
  "2023-12-31",
];

describe.each([
  ["a new spool", () => column(DUE)],
  ["a spool that the second release stored", () => stored("due")],
])("other values among the dates of %s", (_, open) => {
  test("stay values for filters", () => {
    const table = open();
    expect(table.where("v", "neq", "never")).toEqual([1, 3, 4, 5, 8, 9, 10]);
    expect(table.where("v", "not_in", ["TBD", "2024-03-01", 0])).toEqual([2, 3, 5, 6, 10]);
    expect(table.where("v", "is_null")).toEqual([7]);
    const notesOn = (value) => table.query({ filters: [{ column: "v", value }] }).notes;
    expect(notesOn("never")).toEqual([
      expect.stringMatching(/4 values that are not dates.*stay as they are/),
    ]);
    expect(notesOn("tbd").join()).toMatch(/has "TBD", which differs/);
  });

  test("make groups of their own", () => {
    const table = open();
    const counts = table.distinct({ column: "v" }).distinct_values.map(({ value, count }) => [value, count]);
    const once = ["Jan 5 2024", "TBD", "2024-02-01", null, 0, "2023-12-31"].map((value) => [value, 1]);
    expect(counts).toEqual([["2024-03-01", 2], ["never", 2], ...once]);
    const [profile] = table.describe().profiles;
    expect(profile).toMatchObject({ null_count: 1, distinct_count: 7 });
    expect(profile.top_values).toContainEqual({ value: "never", count: 2 });
  });

  test("are neither earlier nor later than a date", () => {
    const table = open();
    expect(table.where("v", "gt", "2024-01-31")).toEqual([1, 5, 8]);
    expect(table.where("v", "lt", "2024-01-31")).toEqual([3, 10]);
    const aggregates = ["min", "max", "count"].map((name) => ({ function: name, column: "v" }));
    expect(table.aggregate({ aggregates }).results).toEqual([
      { min_v: "2023-12-31", max_v: "2024-03-01", count_v: 9 },
    ]);
    const sorted = (sort_order) => table.query({ sort_by: "v", sort_order }).results.map(({ _row }) => _row);
    expect(sorted("asc")).toEqual([10, 3, 5, 1, 8, 9, 4, 2, 6, 7]);
    expect(sorted("desc")).toEqual([1, 8, 5, 3, 10, 2, 6, 4, 9, 7]);
    const having = [{ column: "v", operator: "gte", value: "2024-03-01" }];
    expect(table.aggregate({ group_by: ["v"], having }).results).toEqual([{ v: "2024-03-01", total: 2 }]);
  });

  test("match only themselves in a join", () => {
    const files = newFiles();
    const request = joinRequest.parse({
      left_spool_id: "l",
      right_spool_id: "r",
      left_column: "v",
      right_column: "v",
    });
    const right = column(["2024-01-05T00:00:00", "2020-01-01T10:00:00", "TBD"]);
    const joined = opened(files, tasks.join(files, open().at, right.at, request));
    expect(joined.records().map(({ left }) => left.v)).toEqual(["Jan 5 2024", "TBD"]);
  });

  test.each([
    ["count(DISTINCT v) FROM t", [7], /sort and compare as text/],
    ["count(*) FROM t WHERE v <> 'never'", [7], /sort and compare as text/],
    ["count(*) FROM t WHERE v < '2024-01-01' OR v = 'TBD'", [3], /sort and compare as text/],
    ["max(to_date(v)) FROM t", ["2024-03-01"], /stay as they are/],
    ["min(v), max(v) FROM t", ["2023-12-31", "2024-03-01"], /are NULL here/],
    ["count(*) FROM t WHERE v >= '2024-02-01'", [3], /are NULL here/],
  ])("in SQL: %s", (sql, row, note) => {
    const { rows, notes } = runSql({ t: open() }, `SELECT ${sql}`);
    expect(rows).toEqual([row]);
    expect(notes.join()).toMatch(note);
    expect(notes.join()).not.toMatch(/Write the other side/);
  });
});

test("a log that the second release stored without its zone says so", () => {
  const { rows, notes } = stored("log").sql("SELECT max(time) FROM t");
  expect(rows).toEqual([["2024-01-31T10:00:00"]]);
  expect(notes).toEqual([expect.stringMatching(/without their zone, CET/)]);
});

describe("the date functions", () => {
  const datesOf = (values) =>
    column(values)
      .query({ columns: ["date(v)"] })
      .results.map((row) => row["date(v)"]);

  test.each([
    ["in 1971", [31_536_000, 47_000_000, 63_071_999]],
    ["around 1970", [-40_000_000, -1, 0, 86_400, 5_000_000]],
    ["that look like years and dates, among others", [0, 2024, 200_103, 20_240_131, 1_709_251_200]],
  ])("read epoch seconds %s", (_, seconds) => {
    const expected = seconds.map((second) => new Date(second * 1000).toISOString().slice(0, 10));
    expect(datesOf(seconds)).toEqual(expected);
    expect(datesOf(seconds.map(String))).toEqual(expected);
  });

  test("take neither counts nor dates without separators for epoch times", () => {
    expect(datesOf([0, 42, 45_000])).toEqual([null, null, null]);
    expect(datesOf([20_240_131, 20_240_230, 0])).toEqual(["2024-01-31", null, null]);
  });

  test("can be both a group's key and what it counts", () => {
    const request = {
      group_by: ["year(v)"],
      aggregates: [{ function: "count", column: "year(v)", alias: "n" }],
    };
    expect(column(["2024-01-01", "2024-02-01"]).aggregate(request).results).toEqual([
      { "year(v)": 2024, n: 2 },
    ]);
  });

  test("read an epoch time of 1971 by itself", () => {
    expect(column([1]).sql("SELECT to_date(31536000)").rows).toEqual([["1971-01-01T00:00:00Z"]]);
  });
});

test.each([
  ["2024-01-10T23:30:00-05:00"],
  ["2024-01-10T00:30:00+09:00"],
  ["Wed, 10 Jan 2024 23:30:00 -0500"],
  ["2024/01/10 23:30:00 PST"],
])("a search of text finds %s on one day", (time) => {
  const table = column([time]);
  const days = times(3, (i) => `2024-01-${String(9 + i).padStart(2, "0")}`);
  const found = (finds) => days.filter((day) => finds(day).length > 0);
  expect(found((day) => table.where("v", "starts_with", day))).toEqual(["2024-01-10"]);
  expect(found((day) => table.where("v", "contains", day))).toEqual(["2024-01-10"]);
  expect(found((day) => table.where("v", "like", `${day}%`))).toEqual(["2024-01-10"]);
  expect(found((day) => table.where("v", "not_like", `${day}%`))).toEqual(["2024-01-09", "2024-01-11"]);
  expect(found((search) => table.matchRows({ search }).rows)).toEqual(["2024-01-10"]);
});
