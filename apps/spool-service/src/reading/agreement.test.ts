// Columns, grids and logs share one calendar, one list of markers and one rule for the decimal mark.
import { expect, test } from "vitest";
import { times } from "../../../../e2e/support/data-sets.js";
import { runSql, spool } from "../../../../e2e/support/engine.js";

const logOf = (stamp) => spool(times(10, () => `${stamp} INFO up`).join("\n"), { format: "text" });

// biome-ignore format: a case to a line
test.each([
  ["2024-01-31 10:00:00 CET", "2024-01-31T09:00:00Z", /^$/],
  ["2024-07-31 10:00:00 PDT", "2024-07-31T17:00:00Z", /^$/],
  ["2024-01-31 01:00:00.5 MSK", "2024-01-30T22:00:00.5Z", /^$/],
  ["Wed Jan 31 10:00:00 JST 2024", "2024-01-31T01:00:00Z", /^$/],
  ["2024-07-31 10:00:00 Europe/Paris", "2024-07-31T08:00:00Z", /^$/],
  ["2024-01-31 10:00:00 UTC+2", "2024-01-31T08:00:00Z", /^$/],
  ["2024-01-31 10:00:00 -0330", "2024-01-31T13:30:00Z", /^$/],
  ["2024-01-31 10:00:00 IST", "2024-01-31T10:00:00", /IST, whose offset is not known/],
  ["2016-12-31 23:59:60", "2017-01-01T00:00:00", /^$/],
  ["2024-02-28 24:00:00", "2024-02-29T00:00:00", /^$/],
  ["2000-02-29 10:00:00", "2000-02-29T10:00:00", /^$/],
  ["20-Jul-69 20:17:40", "1969-07-20T20:17:40", /^$|two digits/],
  ["01/02/2024 10:00:00", "2024-01-02T10:00:00", /month first/],
  ["01.02.2024 10:00:00", "2024-02-01T10:00:00", /^$/],
])("a log and a table that both say %s are equal", (stamp, iso, note) => {
  const [log, table] = [logOf(stamp), spool([{ time: stamp }])];
  const sql = "SELECT DISTINCT a.time FROM log a JOIN orders b ON a.time = b.time";
  expect(runSql({ log, orders: table }, sql).rows).toEqual([[iso]]);
  for (const { notes } of [log, table]) expect(notes.join()).toMatch(note);
});

test.each(["1900-02-29 10:00:00", "2024-04-31 10:00:00", "2024-01-31 25:00:00"])(
  "%s is no time in either",
  (stamp) => {
    expect(logOf(stamp).columns).not.toContain("time");
    expect(spool([{ time: stamp }]).profiles[0].reading).toBeUndefined();
  },
);

test("a word that looks like a zone raises no doubt in a log without zones", () => {
  const lines = times(10, (i) => `2024-01-31 10:00:00 ${i ? "next" : "FIRST"} run`);
  expect(spool(lines.join("\n"), { format: "text" }).notes).toEqual([]);
});

const csv = (header, row, ...more) => spool([header, ...times(600, row), ...more].join("\n"));

test.each(["N/A", "unknown", "#DIV/0!", "—", "(null)", "-----"])(
  "%s is missing to a grid as to its columns",
  (marker) => {
    const table = csv(
      "name,qty,price",
      (i) => `item ${i},${i % 7},${i % 9}.5`,
      `item 600,${marker},${marker}`,
    );
    expect([table.notes, table.where("qty", "is_null")]).toEqual([[], [601]]);
  },
);

test("a row of dots, which stands for rows that are left out, keeps its doubt", () => {
  const table = csv("name,qty,price", (i) => (i === 5 ? "..,...,..." : `item ${i},${i % 7},${i % 9}.5`));
  expect(table.notes.join()).toMatch(/_row 6: counted, but may be a remark/);
});

test("a total is summed with the decimal mark that its column is read with", () => {
  const amounts = times(600, (i) => 900 + ((i * 37) % 400));
  const written = (amount) => amount.toLocaleString("de");
  const sum = amounts.reduce((a, b) => a + b);
  const table = csv("name;amount", (i) => `item ${i};${written(amounts[i])}`, `Total;${written(sum)}`);
  expect(table.sql("SELECT count(*), sum(amount) FROM t").rows).toEqual([[600, sum]]);
});
