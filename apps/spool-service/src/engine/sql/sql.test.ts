import { parseJson, spelledInSql, stringifyJson } from "@spindl/contracts";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { times } from "../../../../../e2e/support/data-sets.js";
import { readDoc } from "../../../../../e2e/support/docs.js";
import { runSql, spool } from "../../../../../e2e/support/engine.js";
import { SQL_FUNCTIONS } from "./functions/scalars.js";
import { STATISTICS } from "./functions/statistics.js";

const people = spool([
  { id: 1, name: "Évora", ok: true, tags: ["a"], user: { login: "ann" }, order: 1.5, big: 9007199254740993n },
  { id: 2, name: "b", ok: false, tags: [], user: { login: "bob" }, order: 2, big: 1 },
]);
const one = (expression, table = people) => table.sql(`SELECT ${expression} FROM t`).rows[0][0];
function failure(sql, table = people) {
  try {
    return table.sql(sql);
  } catch (error) {
    return error.toJSON();
  }
}

test("columns have SQLite's own types", () => {
  expect(people.sql("SELECT * FROM t LIMIT 1")).toMatchObject({
    columns: ["_row", "id", "name", "ok", "tags", "user.login", "order", "big"],
    rows: [[1, 1, "Évora", 1, '["a"]', "ann", 1.5, 9007199254740993n]],
    notes: [],
  });
  const types = people.sql(
    "SELECT typeof(id), typeof(ok), typeof(tags), typeof(\"order\"), typeof(big) FROM t WHERE id = '2'",
  );
  expect(types.rows).toEqual([["integer", "integer", "text", "real", "integer"]]);
  const mixed = spool([true, 7, "x", [1], 2n ** 64n, null].map((v) => ({ v })));
  expect(mixed.sql("SELECT v FROM t").rows.flat()).toEqual([1, 7, "x", "[1]", "18446744073709551616", null]);
});

test.each([
  ["0.1 + 0.2", 0.3],
  ["25.6 - 25", 0.6],
  ["1234.56 - 1234.55", 0.01],
  ["1.0 / 3", 0.333333333333333],
  ["12345670000.123457 * 1", 12345670000.1235],
  ["1 / 2", 0],
  ["1e999", "Infinity"],
  ["x'00ff'", "x'00ff'"],
  ["name REGEXP '(?i)^\\p{L}VO'", 1],
  ["'a-b' REGEXP 'a\\-b'", 1],
  ["regexp_extract('v12.5', '(\\d+)\\.(\\d+)')", "12"],
  ["regexp_extract('v12.5', '\\d+\\.(\\d+)', 0)", "12.5"],
  ["regexp_extract('v12.5', '\\d+')", "12"],
  ["regexp_extract('x', '\\d')", null],
  ["regexp_replace('a1b2', '(\\d)', '<\\1$1>')", "a<11>b<22>"],
  ["contains(name, 'éV') + contains(NULL, 'a') IS NULL", 1],
  ["lower(name) || upper('é')", "évoraÉ"],
  ["to_number('1.234,5 €')", 1234.5],
  ["to_number('$1,200') || ''", "1200"],
  ["to_number('007')", 7],
  ["to_number('soon')", null],
  ["to_date('Jun 12 1998')", "1998-06-12"],
  ["to_date(1709251200000)", "2024-03-01T00:00:00Z"],
  ["stddev(3 * id) OVER (ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING)", 2.12132034355964],
])("%s is %s", (expression, value) => {
  expect(one(expression)).toBe(value);
});

test("every added function is documented", () => {
  const manual = readDoc("docs/reference/sql.md").toLowerCase();
  const names = Object.keys({ ...SQL_FUNCTIONS, ...STATISTICS });
  expect(names.filter((name) => !new RegExp(`\`(x )?${name}[ (\`]`).test(manual))).toEqual([]);
});

test("a stored number keeps every digit, however it is selected", () => {
  const table = spool([
    { v: 0.1 + 0.2, list: [0.1 + 0.7] },
    { v: 0.1, list: [] },
  ]);
  expect(table.sql("SELECT v, max(v), list ->> 0, 0.1 + 1.1 FROM t").rows).toEqual([
    [0.1 + 0.2, 0.1 + 0.2, 0.1 + 0.7, 1.2],
  ]);
});

test.each([
  ["SELECT nmae FROM t", /Nearest columns: name/],
  ["SELECT p.nmae FROM t p", /Nearest columns: name/],
  ["SELECT user.login FROM t", /double quotes: "user.login"/],
  ["SELECT order FROM t", /double quotes: "order"/],
  ['SELECT 1 FROM t WHERE name = "ann"', /single quotes: 'ann'/],
  ["SELECT rowid FROM t", /_row/],
  ["SELECT regex_extract(name, 'a') FROM t", /Nearest functions: regexp_extract/],
  ["SELECT date_format(name, '%Y') FROM t", /strftime/],
  ["SELECT 1 FROM t WHERE name RLIKE 'a'", /REGEXP/],
  ["SELECT 1 FROM people", /spool_id/],
  ["SELECT 1 FROM t WHERE id = ?", /Write its values/],
  ["SELECT name REGEXP '(' FROM t", /JavaScript/],
  ["SELECT 1 FROM t, json_each(name)", /json_valid/],
])("%s is an error that tells the next step", (sql, suggestion) => {
  expect(failure(sql)).toMatchObject({ code: "QUERY_ERROR", suggestion: expect.stringMatching(suggestion) });
});

describe("a statement reads its spools and nothing else", () => {
  const { tables } = spool({ mine: times(90, (n) => ({ n })), sibling: times(20, (secret) => ({ secret })) });

  test.each([
    "SELECT * FROM t, t0",
    "SELECT * FROM t, t1",
    "SELECT * FROM t, file0.t1",
    "SELECT * FROM t, spans",
    "SELECT * FROM t, sqlite_schema",
    "SELECT * FROM t, temp.sqlite_master",
    "SELECT * FROM t, file0.sqlite_master",
    "SELECT * FROM t, 'sqlite_temp_master'",
    "SELECT * FROM t, pragma_database_list",
    "SELECT * FROM t, json_each('[1]'), main.pragma_table_list()",
    "SELECT * FROM t, dbstat",
    "SELECT * FROM t WHERE 'x' IN (SELECT name FROM pragma_function_list)",
    "SELECT plain_value(1, 1) FROM t",
    "SELECT load_extension('x') FROM t",
    "WITH x AS (SELECT 1) DELETE FROM t RETURNING n",
    "WITH x AS (SELECT 1) INSERT INTO s00000000000000 (n) SELECT n FROM t",
    "SELECT 1 FROM t; DROP TABLE t0",
    "SELECT 1) UNION SELECT (1",
    "PRAGMA database_list",
    "ATTACH ':memory:' AS other",
    "EXPLAIN SELECT * FROM t",
    "VACUUM",
    " -- nothing",
  ])("%s is refused", (sql) => {
    const error = failure(sql, tables[0]);
    expect(error.code).toBe("QUERY_ERROR");
    expect(JSON.stringify(error)).not.toContain(tables[0].at.database);
  });

  test("comments, strings and a last semicolon are no obstacle", () => {
    expect(tables[0].sql("/* ; */ SELECT max(n), ';--' FROM t; -- done").rows).toEqual([[89, ";--"]]);
  });
});

test("any key is a column, also past SQLite's limit", () => {
  const keys = spool('[{"id":1,"ID":2,"id_2":3,"_ROW":4,"a\\"b":5,"":6,"a\\u0000":7,"select":8},{}]');
  const names = keys.profiles.map(({ name, sql_name }) => spelledInSql(sql_name ?? name));
  expect(keys.sql(`SELECT ${names} FROM t`).rows[0]).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);

  const wide = spool(times(2500, (i) => ({ [`k${i}`]: `$${i}.50` })));
  expect(wide.sql("SELECT sum(k0), sum(k1500), sum(k2499) FROM t")).toMatchObject({
    rows: [[0.5, 1500.5, 2499.5]],
    notes: [],
  });
  expect(wide.sql("SELECT * FROM t WHERE _row = 1").notes).toEqual([
    expect.stringMatching(/leaves out the 501/),
  ]);
});

test("a statement may use more spools than SQLite attaches", () => {
  const tables = Object.fromEntries(times(14, (i) => [`p${i}`, spool([{ n: i }, { n: 100 }])]));
  const all = Object.keys(tables).map((name) => `SELECT n FROM ${name}`);
  expect(runSql(tables, `SELECT sum(n) FROM (${all.join(" UNION ALL ")})`).rows).toEqual([[91 + 1400]]);
});

const chain = spool(times(100_000, (id) => ({ id, next: id + 1 })));

// Each would outlast the test if it compared every pair of rows.
test.each([
  "SELECT count(*) FROM t a JOIN t b ON a.id = b.next",
  "SELECT count(*) FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.next = a.id)",
  "SELECT 100000 - count(*) FROM t a WHERE NOT EXISTS (SELECT 1 FROM t b WHERE a.id = b.next)",
  "SELECT count(b.id) FROM (SELECT id FROM t) a LEFT JOIN (SELECT * FROM t WHERE id >= 0) b ON b.next = a.id",
  "SELECT count((SELECT max(id) FROM t b WHERE b.next = a.id)) FROM t a",
  "SELECT count((SELECT id FROM t b WHERE b.next = a.id ORDER BY b.id % 7 LIMIT 1)) FROM t a",
  "WITH RECURSIVE chain(id) AS (SELECT 1 UNION ALL SELECT next FROM chain JOIN t USING (id)) SELECT count(*) - 2 FROM chain",
])("a join uses an index: %s", (sql) => {
  expect(chain.sql(sql).rows[0][0]).toBeGreaterThan(99_990);
});

test("pages have no gap or repeat, and count every row", () => {
  const table = spool(times(30_000, (n) => ({ n })));
  const page = (offset, sql = "SELECT n FROM t ORDER BY n % 7") => table.sql(sql, { offset, limit: 12_000 });
  expect(
    [0, 12_000, 24_000, 99_999].map((offset) => [page(offset).total_rows, page(offset).next_offset]),
  ).toEqual([
    [30_000, 12_000],
    [30_000, 24_000],
    [30_000, null],
    [30_000, null],
  ]);
  expect(new Set([0, 12_000, 24_000].flatMap((offset) => page(offset).rows.flat())).size).toBe(30_000);
  expect(table.sql("SELECT n FROM t", { limit: 2 })).toMatchObject({ rows: [[0], [1]], total_rows: 30_000 });
});

test.each([
  ["SELECT count(*) FROM t WHERE ok = 'paid'", /1 and 0/],
  ["SELECT sum(name) FROM t", /to_number\(name\)/],
  ["SELECT count(*) FROM t a NATURAL JOIN t b", /_row/],
])("%s gets a note", (sql, note) => {
  expect(people.sql(sql).notes).toEqual([expect.stringMatching(note)]);
});

test("SQL and the structured tools agree on any JSON", () => {
  const kinds = [
    fc.jsonValue({ maxDepth: 2 }),
    fc.integer({ min: -5, max: 5 }),
    fc.integer({ min: -500, max: 500 }).map((cents) => cents / 100),
    fc.bigInt({ min: -(2n ** 58n), max: 2n ** 58n }),
    fc.constantFrom("$1,200.50", "$3", "N/A", ""),
    fc.constantFrom("2024-01-31 08:00", "Jun 12 1998", "2024-02-01T01:00:00+02:00", "-"),
    fc.constantFrom("a", "A", "é", "b c", "10"),
    fc.boolean(),
  ];
  const kind = fc.constantFrom(...kinds).map((values) => fc.option(values, { nil: undefined }));
  const records = fc
    .tuple(kind, kind)
    .chain(([a, b]) =>
      fc.array(fc.record({ id: fc.constant(1), a, A: fc.record({ b }) }), { minLength: 2, maxLength: 12 }),
    );
  const property = fc.property(records, (data) => {
    const table = spool(parseJson(stringifyJson(data)));
    for (const { name, sql_name, types, reading, range, null_count } of table.profiles) {
      const column = spelledInSql(sql_name ?? name);
      const measure = (fn) =>
        table.aggregate({ aggregates: [{ function: fn, column: name, alias: "x" }] }).results[0].x;
      const rowsOf = (rest) => table.sql(`SELECT _row FROM t ${rest}`).rows.flat();
      expect(rowsOf(`WHERE ${column} IS NULL`)).toEqual(table.where(name, "is_null"));
      expect(rowsOf(`WHERE ${column} IS NULL`)).toHaveLength(null_count);
      // Where types are mixed, SQL cannot tell true from 1, or an array from its text.
      if (types.length > 1) continue;
      const distinct = table.distinct({ column: name }).distinct_values.filter(({ value }) => value !== null);
      const groups = table.sql(
        `SELECT count(*) FROM t WHERE ${column} IS NOT NULL GROUP BY ${column} ORDER BY 1 DESC`,
      );
      expect(groups.rows.flat()).toEqual(distinct.map(({ count }) => count));
      expect(rowsOf(`ORDER BY ${column} NULLS LAST, _row`)).toEqual([
        ...table.matchRows({ sort_by: name }).rows,
      ]);
      if (!range || (types[0] === "string" && !reading) || table.notes.length > 0) continue;
      for (const fn of ["min", "max"])
        expect(String(one(`${fn}(${column})`, table))).toBe(String(measure(fn)));
      expect(rowsOf(`WHERE ${column} > 0`)).toEqual(table.where(name, "gt", 0));
      if (Math.abs(Number(range.min)) + Math.abs(Number(range.max)) < 1e6)
        expect(one(`sum(${column})`, table)).toBeCloseTo(Number(measure("sum")), 6);
    }
  });
  fc.assert(property, { seed: 11, numRuns: 150 });
});
