// Values mean what people mean, in JSON and in CSV, to the structured tools and to SQL.
import Papa from "papaparse";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { asText, type Replies, startReplies } from "../support/replies.js";

const ROWS = 1200;
let mcp: Replies;
beforeAll(async () => {
  mcp = await startReplies({});
});
afterAll(() => mcp.close());

describe.each([
  ["JSON", JSON.stringify],
  ["CSV", Papa.unparse],
])("in %s", (_, write) => {
  /** A table whose column `v` repeats these values. */
  async function column(...values: unknown[]) {
    const { spool_id, table } = await mcp.give(
      asText(write(times(ROWS, (n) => ({ n, v: values[n % values.length] })))),
    );
    const aggregate = (request) => mcp.call("spooler_aggregate", { spool_id, ...request });
    /** An answer with its notes, if it has any. */
    const noted = (value, { notes, error }) => error ?? (notes ? [value, notes.join()] : value);
    return {
      table,
      aggregate,
      async share(operator, value?) {
        const reply = await aggregate({ filters: [{ column: "v", operator, value }] });
        return noted(reply.results?.[0].total / ROWS, reply);
      },
      async of(fn, name = "v") {
        const reply = await aggregate({ aggregates: [{ function: fn, column: name, alias: "x" }] });
        return noted(reply.results[0].x, reply);
      },
      async sql(expression) {
        const reply = await mcp.call("spooler_sql", { sql: `SELECT ${expression} FROM ${spool_id}` });
        return noted(reply.rows?.[0][0], reply);
      },
    };
  }
  const withNote = (value, note) => [value, expect.stringMatching(note)];

  test.each([
    [["2024-01-31 08:00:00", "2024-01-31 15:00:00"], "2024-01-31T09:00:00"],
    [["2015/01/10", "2015/06/10"], "2015-05-01"],
    [["2024-02-01T01:00:00Z", "2024-01-31T23:30:00-08:00"], "2024-02-01T02:00:00Z"],
    [["Wed, 31 Jan 2024 10:00:00 GMT", "Sat, 05 Oct 2024 10:00:00 GMT"], "2024-06-01"],
    [["Jun 12 1998", "Aug 07 1998"], "1998-07-01"],
    [["25/02/2024", "01/03/2024"], "2024-02-28"],
    [
      ["9, 30", "10, 30"].map(
        (at) => `datetime.datetime(2026, 1, 5, ${at}, tzinfo=zoneinfo.ZoneInfo(key='Etc/UTC'))`,
      ),
      "2026-01-05T10:00:00Z",
    ],
  ])("%j are in order of time", async (values, between) => {
    const { share, of, sql, table } = await column(...values);
    expect([await share("gte", between), await sql(`avg(v >= '${between}')`)]).toEqual([0.5, 0.5]);
    expect([await of("min"), await of("max")]).toEqual(values);
    expect(table.read_as.v).toMatch(/^(date|time)$/);
    expect(table.sample_records[0].v).toBe(values[0]);
  });

  test("an order of day and month that nothing settles is noted in each answer that uses it", async () => {
    const { share, sql } = await column("01/02/2024", "03/04/2024");
    expect(await share("gte", "2024-02-01")).toEqual(withNote(0.5, /month first/));
    expect(await sql("max(v)")).toEqual(withNote("2024-03-04", /month first/));
    expect(await sql("max(n)")).toBe(ROWS - 1);
  });

  test("SQL compares a time that is written in another form than its column's", async () => {
    const { sql } = await column("2024-01-31 08:00:00", "2024-01-31 15:00:00");
    expect(await sql("avg(v >= '2024-01-31 09:00:00')")).toBe(0.5);
    expect(await sql("avg(v > datetime('2024-01-31', '+9 hours'))")).toBe(0.5);
    expect(await sql("avg(v <= '2024-01-31')")).toEqual(withNote(0, /'2024-01-31T15:00:00'/));
  });

  test.each([20240131, 2024])("the year of %i is 2024", async (value) => {
    const { of, sql } = await column(value);
    expect([await of("max", "year(v)"), await sql("strftime('%Y', to_date(v))")]).toEqual([2024, "2024"]);
    expect((await sql("strftime('%Y', v)"))[1]).toMatch(/to_date\(v\)/);
  });

  test.each(["NaN", "", "N/A"])("%j among numbers is missing", async (marker) => {
    const { of, sql } = await column("96", "898", marker);
    expect([await of("max"), await of("sum"), await sql("max(v)"), await sql("avg(v)")]).toEqual([
      898,
      994 * 400,
      898,
      497,
    ]);
  });

  test("NA is missing among numbers and booleans, and Namibia among countries", async () => {
    const numbers = await column("NA", "NA", "NA", "9", "100");
    expect([
      await numbers.share("gt", "50"),
      await numbers.share("is_null"),
      await numbers.share("eq", "NA"),
    ]).toEqual([0.2, 0.6, 0.6]);
    const truths = await column("TRUE", "FALSE", "NA");
    expect([
      await truths.share("eq", true),
      await truths.sql("sum(v)"),
      await truths.sql("count(v)"),
    ]).toEqual([1 / 3, 400, 800]);
    const countries = await column("NA", "DE");
    expect([await countries.share("is_null"), await countries.share("eq", "NA")]).toEqual([0, 0.5]);
  });

  test.each([
    [["$1,234.50", "$99.00"], "$", 1234.5, 1333.5],
    [["12%", "9%"], "%", 12, 21],
    [["100 kg", "99 kg"], "kg", 100, 199],
  ])("%j are numbers in %s", async (values, unit, max, pair) => {
    const { of, sql, share, table } = await column(...values);
    expect(table.read_as.v).toBe(`number in ${unit}`);
    expect([await of("max"), await of("sum"), await sql("sum(v)"), await share("gte", values[0])]).toEqual([
      max,
      pair * 600,
      pair * 600,
      0.5,
    ]);
  });

  test("mixed units stay text, with a note", async () => {
    const { of, sql } = await column("100 kg", "99 lb");
    expect(await of("max")).toEqual(withNote("99 lb", /different units \(kg, lb\)/));
    expect(await sql("sum(v)")).toEqual(withNote(expect.any(Number), /different units/));
  });

  test("a sum of decimals is exact", async () => {
    const { of, sql } = await column(0.1, 0.2, 19.99);
    expect([await of("sum"), await sql("sum(v)")]).toEqual([8116, 8116]);
  });

  test("identifiers that look like numbers are neither merged nor altered", async () => {
    const versions = await column("3.10", "3.1", "3.9");
    expect([await versions.share("eq", "3.10"), await versions.sql("sum(v = '3.10')")]).toEqual([1 / 3, 400]);
    const ids = await column("1770000199.000200", "1770000099.000100");
    expect([await ids.of("max"), await ids.sql("max(v)")]).toEqual([
      "1770000199.000200",
      "1770000199.000200",
    ]);
  });

  test("contains sees through combining accents and no-break spaces", async () => {
    const { share, sql } = await column("Jose\u0301\u00a0Luis", "Ana");
    expect([await share("contains", "josé luis"), await sql("avg(contains(v, 'JOSÉ L'))")]).toEqual([
      0.5, 0.5,
    ]);
  });

  test.each([[["Open", "closed"]], [["open  ", "closed"]], [["Open", ...times(99, (i) => `state ${i}`)]]])(
    "an equality tells of its near match: %#",
    async (values) => {
      const { share, sql } = await column(...values);
      const note = new RegExp(`has "${values[0]}", which differs`);
      expect([await share("eq", "open"), await sql("sum(v = 'open')")]).toEqual([
        withNote(0, note),
        withNote(0, note),
      ]);
      expect(await share("eq", "reopened")).toBe(0);
    },
  );

  test("a filter on another column is an error that points to SQL", async () => {
    expect(await (await column(1, 2)).share("gt", { column: "n" })).toMatchObject({
      suggestion: expect.stringContaining("spooler_sql"),
    });
  });
});
