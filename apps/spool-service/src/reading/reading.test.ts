import { ExactNumber } from "@spindl/contracts";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { airports, times } from "../../../../e2e/support/data-sets.js";
import { spool } from "../../../../e2e/support/engine.js";
import { toNumber } from "./numbers.js";
import { readValue } from "./reading.js";
import { ReadingTally } from "./reading-tally.js";
import { toTime } from "./to-time.js";

function read(texts: string[], name = "v") {
  const tally = new ReadingTally();
  for (const text of texts) tally.add(text);
  const { reading, doubts } = tally.verdict(name, { numbers: 0, booleans: 0, others: 0 });
  const values = texts.map((text) => (reading ? readValue(text, reading) : text));
  return { values, doubts: doubts.join(), unit: reading?.unit };
}

test.each([
  [["96", "898", "NaN", "", "N/A", " - ", "#DIV/0!"], [96, 898, null, null, null, null, null], ""],
  [["$1,234.50", "-$99.00", "($5)", "$-1", "7"], [1234.5, -99, -5, -1, 7], "$"],
  [["1.234,50 €", "99,00 €", "1 000 €"], [1234.5, 99, 1000], "€"],
  [["USD 1,200.00", "3.50 USD"], [1200, 3.5], "USD"],
  [["₹12,34,567", "₹1,000.5"], [1234567, 1000.5], "₹"],
  [["CHF 1'234.50", "CHF 7"], [1234.5, 7], "CHF"],
  [["12%", "0.5 %", "−3%", "0"], [12, 0.5, -3, 0], "%"],
  [["100 kg", "99kg"], [100, 99], "kg"],
  [["2 days", "1 day"], [2, 1], "days"],
  [["3 bedrooms", "1 bedroom"], [3, 1], "bedrooms"],
  [["1.5e3", "1E-05", "+2", ".5", " 12 ", "4-"], [1500, 0.00001, 2, 0.5, 12, -4], ""],
  [["0.10", "0.20", "19.99"], [0.1, 0.2, 19.99], ""],
  [["1,234", "1,5"], [1.234, 1.5], ""],
  [["9007199254740993", "1"], [9007199254740993n, 1], ""],
  [["0.00", "0.0", "1.25"], [0, 0, 1.25], ""],
  [["1.50", "2.5", "1.75"], [1.5, 2.5, 1.75], ""],
  [["9.", "10."], [9, 10], ""],
  [["6,250", "7"], [6250, 7], ""],
  [["0,1234", "12,3456", "1,234"], [0.1234, 12.3456, 1.234], ""],
  [["(8)", "1,200"], [-8, 1200], ""],
  [["980K", "1.5M", "2G", "512"], [980 * 1024, 1.5 * 1024 ** 2, 2 * 1024 ** 3, 512], "bytes"],
  [["128Mi", "1Gi", "1,5 KiB"], [128 * 1024 ** 2, 1024 ** 3, 1536], "bytes"],
  [["12 MB", "980 MB"], [12, 980], "MB"],
  [["900", "1.2k", "3k"], [900, 1200, 3000], ""],
  [["$1.1M", "$900K", "$2bn", "$50"], [1_100_000, 900_000, 2e9, 50], "$"],
  [["45s", "2m", "1h30m", "5d3h", "120ms", "1 hr 5 min"], [45, 120, 5400, 442_800, 0.12, 3900], "seconds"],
  [["PT1H30M", "PT45S", "P1DT1H"], [5400, 45, 90_000], "seconds"],
  [["59:58", "1:02:03.5"], [3598, 3723.5], "seconds"],
  [["£2.4bn", "£610m", "£7.5m", "£300k"], [2.4e9, 610e6, 7.5e6, 300_000], "£"],
  [["$4m", "($1.5m)"], [4, -1.5], "$m"],
  [["EUR 3m", "EUR 2bn"], [3e6, 2e9], "EUR"],
  [["5 m", "12 m"], [5, 12], "m"],
  [["$ 14.25", "$ (62.40)", "$(3)"], [14.25, -62.4, -3], "$"],
  [["–7", "3", "–0.5"], [-7, 3, -0.5], ""],
  [["**15**", "`8`", "4", "**1,300**"], [15, 8, 4, 1300], ""],
  [["**$2m**", "$900k"], [2e6, 900_000], "$"],
])("%j are numbers", (texts, values, unit) => {
  expect(read(texts)).toEqual({ values, unit, doubts: "" });
});

test.each([
  ["2024-01-31 08:00:00", "2024-01-31T08:00:00"],
  ["2015/1/10", "2015-01-10"],
  ["2015.01.10 7:05", "2015-01-10T07:05:00"],
  ["2024-01-31T23:30:00.25-08:00", "2024-02-01T07:30:00.25Z"],
  ["2024-01-31 10:00:00+01", "2024-01-31T09:00:00Z"],
  ["2024-01-31 10:00:00,123 +0100 CET", "2024-01-31T09:00:00.123Z"],
  ["2024-07-01T10:00+02:00[Europe/Paris]", "2024-07-01T08:00:00Z"],
  ["Wed, 31 Jan 2024 10:00:00 GMT", "2024-01-31T10:00:00Z"],
  ["Jun 12 1998", "1998-06-12"],
  ["June 3rd, 1998 at 12:05 AM", "1998-06-03T00:05:00"],
  ["Sept. 3, 1998", "1998-09-03"],
  ["March 2024", "2024-03-01"],
  ["31-JAN-2024", "2024-01-31"],
  ["17AUG2023", "2023-08-17"],
  ["17AUG2023:09:15:00", "2023-08-17T09:15:00"],
  ["31/Jan/2024:10:00:00 -0700", "2024-01-31T17:00:00Z"],
  ["Wed Jan  3 10:00:00 PST 2024", "2024-01-03T18:00:00Z"],
  ["Wed Jan 31 10:00:00 2024 +0100", "2024-01-31T09:00:00Z"],
  ["Wed Oct 10 20:19:24 +0000 2018", "2018-10-10T20:19:24Z"],
  ["Wed Jan 31 2024 10:00:00 GMT+0100 (Central European Standard Time)", "2024-01-31T09:00:00Z"],
  ["1/31/2024 3:04:05 PM", "2024-01-31T15:04:05"],
  ["01.02.2024", "2024-02-01"],
  ["20240131T100000Z", "2024-01-31T10:00:00Z"],
  ["2024年1月31日", "2024-01-31"],
  ["datetime.date(2026, 1, 5)", "2026-01-05"],
  ["datetime.datetime(2026, 1, 5, 10, 30, tzinfo=zoneinfo.ZoneInfo(key='Etc/UTC'))", "2026-01-05T10:30:00Z"],
  [
    "datetime.datetime(2026, 7, 5, 10, 30, 1, 50, tzinfo=zoneinfo.ZoneInfo(key='America/New_York'))",
    "2026-07-05T14:30:01.000050Z",
  ],
  [
    "datetime.datetime(2026, 1, 5, 10, 30, tzinfo=datetime.timezone(datetime.timedelta(days=-1, seconds=57600)))",
    "2026-01-05T18:30:00Z",
  ],
  ["Timestamp('2024-01-31 10:00:00+0000', tz='UTC')", "2024-01-31T10:00:00Z"],
])("%s is %s", (text, iso) => {
  expect(read([text, "N/A"])).toMatchObject({ values: [iso, null], doubts: "" });
});

test.each([
  [["NA", "DE", "FR", ""], "country"],
  [["3.10", "3.1", "3.9"], "python"],
  [["3.10", "3.11", "3.9"], "python"],
  [["1.2", "1.3"], "app_version"],
  [["00501", "10001"], "v"],
  [["1770000199.000200"], "ts"],
  [["192.168.100.200", "10.100.200.100"], "v"],
  [["+4915112345678", "+14155550123"], "v"],
  [["555 123 456", "555 123 457"], "phone"],
  [["1,2", "3,4,5", "6,7"], "v"],
  [["1.2.10", "2024.1.5"], "v"],
  [["12B", "14B"], "v"],
  [["1st", "2nd", "3rd"], "v"],
  [["12 Main", "14 Elm"], "v"],
  [["2024-02-30", "Mayor 2024", "10:30"], "v"],
  [["yes", "no"], "v"],
  [["`3.10`", "`3.9`"], "python"],
  [["`00501`", "`10001`"], "v"],
  [["5–9", "10–14"], "v"],
  [["+2", "+49"], "v"],
  [["7 November", "21 November"], "v"],
  [["9:58", "15:19"], "departs"],
])("%j under %s stay text, with no doubt", (texts, name) => {
  expect(read(texts, name)).toMatchObject({ values: texts, doubts: "" });
});

test.each([
  [["01/02/2024", "25/02/2024"], ["2024-02-01", "2024-02-25"], /^$/],
  [["01/02/2024", "02/25/2024"], ["2024-01-02", "2024-02-25"], /^$/],
  [["01/02/2024", "03/04/2024"], ["2024-01-02", "2024-03-04"], /month first/],
  [
    ["25/01/2024", "26/01/2024", "01/27/2024"],
    ["2024-01-25", "2024-01-26", "01/27/2024"],
    /1 value that is not a date/,
  ],
  [["1/31/24"], ["2024-01-31"], /two digits/],
  [
    ["2024-01-31T10:00Z", "2024-01-31 11:00", "2024-02-01"],
    ["2024-01-31T10:00:00Z", "2024-01-31T11:00:00Z", "2024-02-01T00:00:00Z"],
    /without one/,
  ],
  [["100 kg", "5 lb"], ["100 kg", "5 lb"], /different units \(kg, lb\)/],
  [["5 m", "2 km"], ["5 m", "2 km"], /different units/],
  [["$5M", "€5K"], ["$5M", "€5K"], /^$/],
  [["980 kB", "12 MB"], [980_000, 12_000_000], /1,048,576/],
  [["980K", "12M"], [980_000, 12_000_000], /1,024/],
  [["9:58", "45:19"], [598, 2719], /minutes:seconds/],
  [["90", "2m", "1h"], [90, 120, 3600], /no unit/],
  [["7", "(8)", "9"], [7, -8, 9], /brackets/],
  [["17,189", "13,5000", "6,902"], [17_189, "13,5000", 6902], /^has 1 value that is not a number/],
  [["$5", "€5"], ["$5", "€5"], /different units/],
  [["1", "2", "<5"], [1, 2, "<5"], /such as "<5"/],
  [["1.234", "940"], [1.234, 940], /two ways/],
  [["1,234 €", "7 €"], [1234, 7], /two ways/],
])("%j are read as %j, with the doubt %s", (texts, values, doubt) => {
  expect(read(texts)).toMatchObject({ values, doubts: expect.stringMatching(doubt) });
});

test.each([
  [2024, "2024"],
  ["2024-03", "2024-03"],
  [20240131, "2024-01-31T00:00:00"],
  [20240131101500, "2024-01-31T10:15:00"],
  [1709251200, "2024-03-01T00:00:00"],
  [1709251200000000, "2024-03-01T00:00:00"],
  [1709251200000000000n, "2024-03-01T00:00:00"],
  ["2024-03-01 10:00:00 started", "2024-03-01T10:00:00"],
  [42, undefined],
  ["01/02/2024", undefined],
])("a date function reads %s as %s", (value, iso) => {
  const time = toTime(value);
  expect(time?.seconds.slice(0, time.known)).toBe(iso);
});

test.each([
  ["£2.4bn", 2.4e9],
  ["-£610m", -610e6],
  ["$300K", 300_000],
  ["1,5 M€", 1.5e6],
  ["$4.1 million", 4.1e6],
  ["1.2k", 1200],
  ["5 m", 5],
  ["5 km", 5],
  ["18.50 DR", -18.5],
  ["$1,018.50 Dr", -1018.5],
  ["18.50 CR", 18.5],
  ["-18.50 DR", undefined],
])("to_number reads %s as %s", (text, number) => {
  expect(toNumber(text)).toBe(number);
});

describe("in the cells of a CSV", () => {
  test.each([
    [["00501", "10001"], ",", ["00501", "10001"], /^$/],
    [["9007199254740993", "", "1"], ",", [9007199254740993n, null, 1], /^$/],
    [["192.168.100.200", "10.100.200.100"], ";", ["192.168.100.200", "10.100.200.100"], /^$/],
    [["1712345610.000100"], ",", ["1712345610.000100"], /^$/],
    [["TRUE", "false", "NA"], ",", [true, false, "NA"], /^$/],
    [["1.234,5", "7"], ";", [1234.5, 7], /^$/],
    [['"1,234.5"', "7"], ",", [1234.5, 7], /^$/],
    [["1,234", "7"], ";", [1.234, 7], /two ways/],
    [["1", "2", "n/a"], ",", [1, 2, "n/a"], /^$/],
    [["1", "2", "soon"], ",", [1, 2, "soon"], /not numbers/],
    [["$5.00", "$7.10"], ",", ["$5.00", "$7.10"], /^$/],
  ])("%j", (cells, separator, values, notes) => {
    const table = spool(
      `n${separator}v\n${times(300, (i) => `${i}${separator}${cells[i % cells.length]}`).join("\n")}`,
    );
    expect(
      table
        .records()
        .slice(0, cells.length)
        .map(({ v }) => v),
    ).toEqual(values);
    expect(table.notes.join()).toMatch(notes);
  });
});

test.each([
  ["size", ["980K", "12M", "4.0K"], 12 * 1024 ** 2, "1M"],
  ["duration", ["9:58", "1:15:19", "0:07"], 4519, "10m"],
])("%s of %j is ordered and filtered by its amount", (name, texts, max, bound) => {
  const table = spool(texts.map((text) => ({ [name]: text })));
  expect(table.sql(`SELECT max(${name}) FROM t`)).toMatchObject({ rows: [[max]], notes: [] });
  expect(table.where(name, "gt", bound)).toEqual([2]);
  expect(table.where(name, "eq", texts[0])).toEqual([1]);
  expect(table.query({ sort_by: name }).results.map((record) => record[name])).toEqual(
    [2, 0, 1].map((i) => texts[i]),
  );
});

test.each([
  [["9:58", "15:19"], true],
  [["3.9", "3.10"], true],
  [["7 November", "21 November"], true],
  [["5-9", "10-14", "65+"], true],
  [["03/2025", "11/2024"], true],
  [["Mar-25", "Nov-24"], true],
  [["2:14:07", "3:02:41", "DNF"], true],
  [["03/2025", "11/2025"], false],
  [["09:58", "15:19"], false],
  [["00501", "10001"], false],
  [["3fa9b21", "77c01de", "oak"], false],
])("text such as %j says so when it is ordered: %s", (texts, isNoted) => {
  const table = spool(texts.map((v) => ({ v })));
  const ordered = [
    table.sql("SELECT max(v) FROM t"),
    table.sql("SELECT v FROM t ORDER BY v"),
    table.sql("SELECT v FROM t WHERE v > '5'"),
    table.query({ sort_by: "v" }),
    table.query({ filters: [{ column: "v", operator: "gt", value: "5" }] }),
    table.aggregate({ aggregates: [{ function: "min", column: "v" }] }),
  ];
  for (const { notes } of ordered) expect(notes.join()).toMatch(isNoted ? /orders by its characters/ : /^$/);
  expect([table.notes, table.sql("SELECT * FROM t").notes]).toEqual([[], []]);
});

test("sorted codes of which only the first begin with a digit are not like numbers", () => {
  expect(spool(airports.text()).sql("SELECT iata FROM t ORDER BY iata LIMIT 2").notes).toEqual([]);
});

test("the lines of a text are text, whatever they look like", () => {
  const { profiles, notes } = spool(`changed\n${"-1000,5\n+1000,6\n".repeat(50)}`, { format: "text" });
  expect([profiles[1].reading, notes]).toEqual([undefined, []]);
});

test("times in any mix of spellings filter, sort and group as their instants do", () => {
  const spellings = [
    (date) => date.toISOString(),
    (date) => date.toUTCString(),
    (date) => new Date(+date - 8 * 3_600_000).toISOString().replace(".000Z", "-08:00"),
  ];
  const instant = fc
    .integer({ min: 0, max: 60 })
    .map((step) => new Date(Date.UTC(2023, 11, 20) + step * 61_000_000));
  const values = fc.array(fc.tuple(instant, fc.constantFrom(...spellings)), { minLength: 2, maxLength: 20 });
  const property = fc.property(values, instant, (pairs, bound) => {
    const table = spool(pairs.map(([date, spell]) => ({ v: spell(date) })));
    const instants = pairs.map(([date]) => +date);
    const rowsWhere = (holds) => instants.flatMap((at, index) => (holds(at) ? index + 1 : []));
    expect(table.where("v", "lte", bound.toISOString())).toEqual(rowsWhere((at) => at <= +bound));
    expect(table.where("v", "eq", bound.toUTCString())).toEqual(rowsWhere((at) => at === +bound));
    expect(table.where("v", "gte", new Date(+bound + 1).toISOString())).toEqual(
      rowsWhere((at) => at > +bound),
    );
    expect(table.query({ sort_by: "v" }).results.map(({ v }) => Date.parse(v))).toEqual(
      instants.toSorted((a, b) => a - b),
    );
    expect(table.distinct({ column: "v" }).total_distinct).toBe(new Set(instants).size);
    expect(table.profiles[0].distinct_count).toBe(new Set(instants).size);
    const [{ max_v }] = table.aggregate({ aggregates: [{ function: "max", column: "v" }] }).results;
    expect(Date.parse(max_v)).toBe(Math.max(...instants));
  });
  fc.assert(property, { seed: 12, numRuns: 60 });
});

test("a sum of decimals equals the sum of their cents", () => {
  const amounts = fc.array(
    fc
      .bigInt({ min: -(10n ** 19n), max: 10n ** 19n })
      .chain((big) => fc.constantFrom(big, big % 10n ** 6n, big % 100n)),
    { minLength: 2, maxLength: 30 },
  );
  const written = (cents: bigint) =>
    `${cents < 0 ? "-" : ""}${String(cents < 0 ? -cents : cents)
      .padStart(3, "0")
      .replace(/\d\d$/, ".$&")}`;
  const property = fc.property(amounts, (cents) => {
    // A decimal of 16 or 17 digits is taken for a double that was printed in full.
    const exact = cents.filter((one) => !/^-?\d{16,17}0*$/.test(String(one)));
    const total = written(exact.reduce((sum, one) => sum + one, 0n));
    fc.pre(exact.length > 1 && !/^-?\d{16,17}0*$/.test(total.replace(".", "")));
    const [{ sum_v }] = spool(`[${exact.map((one) => `{"v":${written(one)}}`)}]`).aggregate({
      aggregates: [{ function: "sum", column: "v" }],
    }).results;
    expect(sum_v instanceof ExactNumber ? sum_v.text : String(sum_v)).toBe(
      total.replace(/\.?0*$/, "") || "0",
    );
  });
  fc.assert(property, { seed: 12, numRuns: 100 });
});
