import { saveRequest } from "@spindl/contracts";
import Database from "better-sqlite3";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { times } from "../../../../../../e2e/support/data-sets.js";
import { newFiles, spool } from "../../../../../../e2e/support/engine.js";
import { tasks } from "../../index.js";

const COLUMNS = ["id", "name", "status", "day", "due", "at", "paid", "qty", "score", "parent", "tags"];
const orders = spool(
  [
    [1, "Ann", "open", "2024-01-31", "2024-02-02", "2024-01-31T08:00:00Z", true, 3, 1.5, null, ["red"]],
    [
      2,
      "Bob",
      "open",
      "2024-01-05",
      "2024-01-09",
      "2024-01-05T23:30:00Z",
      false,
      3,
      null,
      1,
      ["red", "blue"],
    ],
    [3, "Cy", "done", "2024-10-20", "2024-10-26", "2024-10-20T00:00:00Z", true, 2, 2.5, 1, []],
    [4, "Di", "lost", "2023-12-31", "2024-01-04", "2023-12-31T12:00:00Z", false, 8, 0.5, 2, ["blue"]],
  ].map((row) => Object.fromEntries(COLUMNS.map((name, at) => [name, row[at]]))),
);
const ask = (sql: string) => orders.sql(`SELECT ${sql}`);

test.each([
  ["CAST(at AS DATE), at::date, at::time FROM t WHERE id = 1", ["2024-01-31", "2024-01-31", "08:00:00"]],
  ["id FROM t WHERE day < CAST('2024-01-06' AS DATE)", [2, 4]],
  ["avg(due - day), max(day + 1), min(day - INTERVAL '1 month') FROM t", [4, "2024-10-21", "2023-11-30"]],
  ["id FROM t WHERE strftime('%Y', day) = 2023 OR substr(day, 6, 2) IN (10, 11)", [3, 4]],
  ["id FROM t WHERE day >= date('2024-10-26', '-1 week')", [3]],
  ["id FROM t WHERE at >= '2024-01-31 09:00:00' OR at < datetime('2023-12-31', '+13 hours')", [3, 4]],
  ["id FROM t WHERE at = day", [3]],
  ["id FROM t WHERE day >= '2024-02' AND at <= '2024-10-20'", [3]],
  ["CAST(sum(paid) AS DECIMAL(10,2)) / count(*), sum(paid)::numeric / 8 FROM t", [0.5, 0.25]],
  ["CAST(2.675 AS DECIMAL(5,2)), CAST(NULL AS DECIMAL(5,2)), 5::decimal(5,2)::text", [2.68, null, "5.00"]],
  ["CAST(name AS STRING), CAST(paid AS TEXT), LEFT(name, 2) FROM t WHERE id = 1", ["Ann", "true", "An"]],
  ["count(*) FROM t WHERE paid = 'true' HAVING count(*) > '1'", [2]],
  [
    "100 * 2 || '%', 'a' || '{\"b\":1}' ->> 'b', 5.5 % 2, round(1250, -2), 1e-1",
    ["200%", "a1", 1.5, 1300, 0.1],
  ],
  ["sum(qty) / count(*), 1987 // 10 * 10, floor(-7 / 2), 7 // 2 FROM t", [4, 1980, -4, 3]],
  ["'[\"2024-03-01\"]' ->> 0 - '[\"2024-02-01\"]' ->> 0", [29]],
  ["id FROM t WHERE tags LIKE '%red%'", [1, 2]],
  [`'["2024-03-01T08:00:00Z"]' ->> 0 > '2024-03-01 09:00'`, [0]],
  ["name, max(qty) FROM t", ["Di", 8]],
  ["name, sum(qty) FROM t WHERE id > 2 GROUP BY status ORDER BY 1", ["Cy", 2, "Di", 8]],
  ["substr(day, 1, 7) AS day FROM t WHERE id > 1 GROUP BY day ORDER BY 1", ["2023-12", "2024-01", "2024-10"]],
  ["name FROM t ORDER BY qty LIMIT 1", ["Cy"]],
  ["qty FROM t ORDER BY qty LIMIT 2", [2, 3]],
  ["name FROM t ORDER BY id, score LIMIT 2", ["Ann", "Bob"]],
  ["name FROM t ORDER BY id * 2, score", ["Ann", "Bob", "Cy", "Di"]],
  ["name FROM t ORDER BY id, score", ["Ann", "Bob", "Cy", "Di"]],
  ["name FROM t ORDER BY qty DESC, name LIMIT 1, 1", ["Ann"]],
  ["name FROM t WHERE score > 0 ORDER BY score LIMIT 1", ["Di"]],
  ["lower(name) AS n FROM t ORDER BY n COLLATE NOCASE DESC LIMIT 1", ["di"]],
  ["id FROM t WHERE id NOT IN (SELECT parent FROM t WHERE parent > 0)", [3, 4]],
  ["id FROM t, unnest(tags) AS u(tag) WHERE tag = 'red'", [1, 2]],
  ["id FROM t WHERE 'blue' = ANY(tags) AND tags[1] = 'red' AND name LIKE 'B%'", [2]],
  [
    "[name], `qty`, x'41', 0x10, qty NOTNULL, qty IS NOT 2 FROM t WHERE name GLOB 'A*'",
    ["Ann", 3, "x'41'", 16, 1, 1],
  ],
  [
    "json_object('a', json_array(1), 'b', json_group_array(id ORDER BY score DESC)) FROM t",
    ['{"a":[1],"b":[3,1,4,2]}'],
  ],
  ["mode(qty) OVER (ORDER BY id ROWS 1 PRECEDING) FROM t", [3, 3, 3, 2]],
  ["var_pop(qty) OVER (ORDER BY id DESC ROWS 1 PRECEDING) FROM t", [0, 9, 0.25, 0]],
  ["id FROM t WHERE id NOT IN (1, 2, qty)", [3, 4]],
  ["id FROM t WHERE contains(name, 'ob') OR contains(name, 'Cy')", [2, 3]],
  ["regexp_extract(name, '[A-Z]') FROM t WHERE id = 1", ["A"]],
  ["id FROM t WHERE regexp_extract(name, '[oy]') IS NOT NULL AND regexp_extract(name, 'y') = 'y'", [3]],
  ["coalesce(regexp_extract(name, 'o'), '-') FROM t WHERE id < 3", ["-", "o"]],
  [`'{"k":5,"ok":true}' ->> 'k' = '5', '{"ok":true}' ->> 'ok' = 'true', '{"k":10}' ->> 'k' > '9'`, [1, 1, 1]],
  [
    `'{"k":"5"}' ->> 'k' = 5, '{"k":"05"}' ->> 'k' = '5', '{"ok":false}' ->> 'ok' IN ('true', 'yes')`,
    [1, 0, 0],
  ],
  ["count(*) FROM t WHERE coalesce(nullif(paid, 1), 'false') = 'false'", [4]],
  [
    "round(1.005, 2), round(-118.05::numeric, 1), round(-0.001, 2), round(score, 1) FROM t WHERE id = 2",
    [1.01, -118.1, 0, null],
  ],
  [
    "round(123456789012345.67, 1), round(7, 2), round(2e15, 2), round(0.1, 400)",
    [123456789012346, 7, 2e15, 0.1],
  ],
  ["'paid: ' || paid, concat(paid, '') FROM t WHERE id = 2", ["paid: false", "false"]],
  [
    "regexp_replace('a-1 b', '[^[:alnum:]]', '', 'g'), 'Ann Lee' ~ '\\yLee\\y', 'a!' ~ '[[:punct:]]$'",
    ["a1b", 1, 1],
  ],
  ["id FROM t, (SELECT '2024-01-31 09:00:00' AS since) WHERE at >= since", [3]],
  ["id FROM t, (SELECT '2024-01-31 08:00' AS moment) WHERE moment = at", [1]],
  [
    "at + 500 * INTERVAL '1 millisecond', strftime(at, '%S.%f') FROM t WHERE id = 1",
    ["2024-01-31T08:00:00.500Z", "00.000000"],
  ],
  ["id FROM t WHERE day BETWEEN '2024-01-01 00:00:00' AND '2024-01-31 23:59:59'", [1, 2]],
  ["strftime(at + score * INTERVAL '1 second', '%S.%g') FROM t WHERE id = 1", ["01.500"]],
  ["id FROM t WHERE tags = '{}'", [3]],
  ["id FROM t WHERE at = ANY(ARRAY['2024-01-31 08:00', '2024-10-20'])", [1, 3]],
  [
    "datediff(day, day, due), to_date(day, 'DD/MM/YYYY'), strptime(day, '%d/%m/%Y') FROM t WHERE id = 1",
    [2, "2024-01-31", "2024-01-31"],
  ],
  ["unix_timestamp(from_unixtime(60)), locate('b', 'ab'), string_to_array('a,b', ',')", [60, 2, '["a","b"]']],
  ["id FROM t WHERE score * 2 = 3 OR score * 2 <> qty AND score - 0.5 <= 0", [1, 4]],
  ["floor(score * 3), ceil(round(0.07 * 100, 6)), round(0.1 * 3, 6) = 0.3 FROM t WHERE id = 1", [4, 7, 1]],
  ["nullif(at, day), lower(paid), array_to_string(tags, ',') FROM t WHERE id = 3", [null, "true", ""]],
  ["array_to_string(tags, '+'), array_to_string(NULL, '+') FROM t WHERE id = 2", ["red+blue", null]],
  ["'2024-01-31 08:00:00.6'::timestamp(0), regexp_extract('a@b.c', '@(.+)')", ["2024-01-31T08:00:01", "b.c"]],
  [
    "'Q' || ceil(5 / 3.0), round(score) || '%', floor(score / 2) * 2 || '-' || floor(score / 2) * 2 + 1 FROM t WHERE id = 3",
    ["Q2", "3%", "2-3"],
  ],
  [
    "round(1250, -2)::text, round(2.25, 1)::text, concat(round(-0.3, 0)), btrim(' a ')",
    ["1300", "2.3", "0", "a"],
  ],
  [
    "coalesce(qty / 0, -1), qty / nullif(qty - 3, 0), parent / 0, score / 0 IS NULL FROM t WHERE id = 1",
    [-1, null, null, 1],
  ],
  ["count(*) FROM t WHERE round(qty * 0.1, 1) = 0.3 AND score * 2 > (SELECT avg(score) FROM t) * 1", [1]],
  [
    "sum(qty) OVER (ORDER BY day RANGE BETWEEN INTERVAL '5 days' PRECEDING AND CURRENT ROW) FROM t",
    [8, 11, 3, 2],
  ],
  ["count(*) OVER (ORDER BY at DESC RANGE INTERVAL 7890 MINUTE PRECEDING) FROM t", [1, 1, 1, 2]],
  ["count(*) OVER (ORDER BY at DESC RANGE INTERVAL 7889 MINUTE PRECEDING) FROM t", [1, 1, 1, 1]],
  ["count(*) FROM (SELECT DISTINCT * EXCLUDE (_row) FROM t UNION ALL SELECT * EXCLUDE (_row) FROM t)", [8]],
  ["1 UNION (SELECT 2 INTERSECT SELECT 2) UNION SELECT 'none'", [1, 2, "none"]],
  [
    "(SELECT name FROM t WHERE id = 2), (SELECT name FROM t WHERE id = 9), EXISTS (SELECT id FROM t)",
    ["Bob", null, 1],
  ],
  ["(SELECT name FROM t p WHERE p.id = o.parent) FROM t o", [null, "Ann", "Ann", "Bob"]],
  [
    "nullif(id, '1'), nullif(name, 5), nullif(qty, ''), nullif(at, '2024-01-31 08:00') FROM t WHERE id = 1",
    [null, "Ann", 3, null],
  ],
  ["(5 * 0.5)::int, (qty * 1.5)::int, score::int, '12 units'::int FROM t WHERE id = 1", [3, 5, 2, 12]],
  [
    "concat_ws(',', day, paid), day + TIME '17:00', try_cast(name AS DATE) FROM t WHERE id = 1",
    ["2024-01-31,true", "2024-01-31T17:00:00", null],
  ],
  [
    "string_agg(parent, ',' ORDER BY parent), json_agg(json_build_object('k', id)) ->> '$[1].k' FROM t",
    ["1,1,2", 2],
  ],
  ["id FROM t WHERE regexp_matches(name, '^a', 'i') OR regexp_like(name, '^b') OR tags = []", [1, 3]],
  ["id FROM t WHERE regexp_extract(name, 'o') <> '' AND ln(qty) > 0", [2]],
  ["count(*) FROM t NATURAL JOIN (SELECT 'open' AS status)", [2]],
  ["split_part(at::text, ' ', 1), split_part(name, ' ', 1) FROM t WHERE id = 1", ["2024-01-31", "Ann"]],
  ["5 AS five, count(*) FROM t GROUP BY five ORDER BY five", [5, 4]],
])("SELECT %s needs no note", (sql, values) => {
  const { rows, notes } = ask(sql);
  expect([rows.flat(), notes]).toEqual([values, []]);
});

test.each([
  ["sum(paid) / count(*) * 100 FROM t", [0], /dropped a fraction.*1\.0 \*/],
  ["count(*) FROM (SELECT DISTINCT * FROM t)", [4], /so DISTINCT takes.*EXCLUDE \(_row\)/],
  ["count(*) FROM (SELECT * FROM t EXCEPT SELECT * FROM t)", [0], /so EXCEPT takes/],
  ["1 UNION SELECT 2 INTERSECT SELECT 2", [2], /^UNION was computed before/],
  ["id FROM t INTERSECT SELECT '1'", [], /number in one part/],
  ["(SELECT name FROM t WHERE status = 'open')", ["Ann"], /has several rows/],
  ["(SELECT name FROM t ORDER BY qty DESC)", ["Di"], /has several rows/],
  ["count(*) FROM (SELECT random() AS r FROM t) WHERE r < 1e19", [4], /64 bits/],
  ["'3-5'::int", [3], /to_number/],
  ["max(tags) FROM t", ["[]"], /compares as JSON text/],
  ["count(ln(qty - 2)) FROM t", [3], /^ln\(\) is not defined/],
  ["1987 / 10 * 10", [1980], /a \/\/ b to drop it/],
  ["avg(score / (qty - 2)) FROM t WHERE id IN (1, 3)", [1.5], /divide by nullif\(\(qty - 2\), 0\)/],
  ["id FROM t WHERE qty * 0.1 = score / 5", [], /rounding error/],
  ["id FROM (SELECT id, qty * 0.1 AS part, 0.3 AS whole FROM t) WHERE part = whole", [], /rounding error/],
  ["CAST(score AS INTEGER) FROM t WHERE id = 1", [1], /round\(\)/],
  ["CAST('1,200' AS REAL)", [1], /to_number/],
  ["name, sum(qty) FROM t WHERE id < 3 GROUP BY status", ["Ann", 6], /^name varies/],
  ["substr(day,1,7) AS day FROM t WHERE id < 3 GROUP BY day", ["2024-01", "2024-01"], /GROUP BY 1/],
  ["name FROM t ORDER BY score LIMIT 1", ["Bob"], /NULLS LAST/],
  ["name FROM t ORDER BY qty, score", ["Cy", "Bob", "Ann", "Di"], /NULLS LAST/],
  ["name FROM t ORDER BY qty LIMIT 2", ["Cy", "Ann"], /tie on qty/],
  ["(SELECT name FROM t WHERE id < 3 ORDER BY qty LIMIT 1)", ["Ann"], /tie on qty/],
  ["id FROM t WHERE id NOT IN (SELECT parent FROM t)", [], /NOT EXISTS/],
  ["id FROM t WHERE id NOT IN (2, NULL)", [], /list after id NOT IN/],
  ["id FROM t WHERE qty NOT IN (2, parent)", [2, 4], /list after qty NOT IN/],
  ["id FROM t WHERE contains(name, 'ann')", [1], /instr\(name, 'ann'\)/],
  ["id FROM t WHERE regexp_extract(name, 'o') = ''", [], /NULL, and not ''/],
  ["count(regexp_extract(name, 'o')) FROM t", [1], /NULL, and not ''/],
  ["floor(311.96 * 100)", [31195], /floor\(round\(311.96 \* 100, 6\)\)/],
  ["ceil(0.07 * 100)", [8], /off by one/],
  ["id FROM t WHERE qty * 0.1 = 0.3", [], /round\(qty \* 0.1, 6\)/],
  ["id FROM t WHERE id = 1 AND qty * 0.1 <> score / 5", [1], /rounding error/],
  ["id FROM t WHERE id = 1 AND qty * 0.1 <= score / 5", [], /rounding error/],
  ["id FROM (SELECT id, qty * 0.1 - 0.3 AS rest FROM t WHERE id = 1) WHERE rest > 0", [1], /^rest and 0/],
  ["regexp_extract('a.org', '\\w+\\.(com|org)')", ["org"], /0 for the whole match/],
  ["regexp_extract('1.5', '\\d+(\\.\\d+)?')", [".5"], /0 for the whole match/],
  ["'c_d' ILIKE 'c\\_d'", [0], /ESCAPE/],
  ["to_timestamp(1706688000000)", [null], /divide by 1000/],
  ["tags[0] FROM t WHERE id = 1", [null], /counts from 1/],
  ["(at - day)::text FROM t WHERE id = 4", ["0.5"], /in days/],
  ["day FROM t WHERE id = 3 INTERSECT SELECT at FROM t", [], /INTERSECT compares day as text/],
  ["id FROM t WHERE qty > now()", [], /to_date\(qty\)/],
  ["id FROM t WHERE tags = 'red'", [], /json_each\(tags\)/],
  ["length(tags) FROM t WHERE id = 1", [7], /json_array_length\(tags\)/],
  ["percentile(id, 0.95) FROM t", [1.0285], /quantile_cont\(id, 0.95\)/],
  ["id FROM t WHERE at BETWEEN '2024-01-01' AND '2024-01-31'", [2], /date\(at\)/],
  ["id FROM t WHERE day = 2024", [], /year\(day\)/],
  ["id FROM t WHERE day = '2024-01'", [], /not a whole one/],
  ["id FROM t WHERE name LIKE 'a%'", [1], /ILIKE/],
  ["date(name) FROM t WHERE id = 1", [null], /gave NULL/],
  ["year(name) FROM t WHERE id = 1", [null], /gave NULL/],
  ["'[\"2024-03-01\"]' ->> 0 - day FROM t WHERE id = 1", [30], /in days/],
  ["id FROM t WHERE tags LIKE 'red'", [], /json_each\(tags\)/],
  ["id FROM t WHERE contains(tags, 'lue')", [2, 4], /json_each\(tags\)/],
  ["corr(day, qty) FROM t", [null], /epoch\(day\)/],
  ["id FROM t WHERE day = '01/05/2024'", [2], /read as 2024-01-05/],
  ["at - day FROM t WHERE id = 4", [0.5], /in days/],
  ["count(*) FROM (t a JOIN t b USING (id))", [4], /plain SQLite/],
])("SELECT %s keeps SQLite's answer, with a note", (sql, values, note) => {
  const { rows, notes } = orders.sql(`SELECT ${sql.replace("(t a", "(s00000000000000 a")}`);
  expect([rows.flat(), notes]).toEqual([values, [expect.stringMatching(note)]]);
});

test.each([
  ["date(day, 'start of week') FROM t", /date_trunc/],
  ["at::date FROM t GROUP BY ROLLUP (at)", /UNION ALL/],
  ["at::date, nmae FROM t", /Nearest columns: name/],
  ["at::date FROM orders", /spool_id/],
  ["id FROM t ANTI JOIN (SELECT parent AS id FROM t) USING (id)", /NOT EXISTS/],
  ["id FROM t a SEMI JOIN t b USING (id)", /EXISTS/],
  ["a.id FROM t a JOIN t b USING (id) ANTI JOIN t c USING (id)", /NOT EXISTS/],
  ["count(*) OVER (ORDER BY day RANGE 6 PRECEDING) FROM t", /RANGE INTERVAL/],
  ["count(*) OVER (ORDER BY day ROWS INTERVAL '1 day' PRECEDING) FROM t", /RANGE INTERVAL/],
  ["count(*) OVER (ORDER BY day RANGE INTERVAL '1 month' PRECEDING) FROM t", /in days/],
  ["date_trunc('day', at - day) FROM t", /floor/],
  ["starts_with(name) FROM t", /not with these arguments/],
  ["name FROM t ORDER BY qty FETCH FIRST 1 ROW WITH TIES", /rank\(\)/],
  ["name[1:2] FROM t", /substr/],
  ["tags[:2] FROM t", /json_each/],
  ["id FROM t WHERE 'red' IN tags", /json_each\(tags\)/],
  ["id FROM t WHERE tags && ARRAY['red']", /list_contains/],
  ["id FROM t WHERE parent <=> NULL", /a IS b/],
  ["qty DIV 2 FROM t", /a \/\/ b/],
  ["last_value(score IGNORE NULLS) OVER (ORDER BY id) FROM t", /FILTER/],
  ["count(DISTINCT status) OVER () FROM t", /GROUP BY/],
  ["strftime('%H:%i', at) FROM t", /%M/],
  ["timestampdiff(hour, day, at) FROM t", /epoch\(later\)/],
  ["group_concat(name SEPARATOR ', ') FROM t", /group_concat\(x, ', '/],
  ["count(DISTINCT id, qty) FROM t", /json_array/],
  ["TOP 3 at::date FROM t", /LIMIT/],
  ["CAST(at AS MONEY) FROM t", /DECIMAL/],
  ["date_trunc(day, 'month') FROM t", /first argument/],
])("SELECT %s is an error with the fix", (sql, suggestion) => {
  expect(() => ask(sql)).toThrow(
    expect.objectContaining({
      details: expect.objectContaining({ suggestion: expect.stringMatching(suggestion) }),
    }),
  );
});

test("an id is found with or without quotes, where others pass 64 bits", () => {
  const ids = [3127874085840942290n, 3127874085840942291n, 2n ** 64n, 2n ** 64n + 1n];
  const table = spool(ids.map((id) => ({ id })));
  for (const [at, id] of ids.entries())
    for (const test of [`= '${id}'`, `= ${id}`, `IN ('${id}', '5')`])
      expect(table.sql(`SELECT _row FROM t WHERE id ${test}`).rows).toEqual([[at + 1]]);
});

test.each([3, 300])("a postcode that lost its zero gets a note, among %i others", (count) => {
  const table = spool([{ zip: "02134" }, ...times(count, (n) => ({ zip: String(94_110 + n) }))]);
  const notesOf = (test: string) => table.sql(`SELECT count(*) FROM t WHERE zip ${test}`).notes;
  for (const test of ["= 2134", "= 02134", "= '2134'", "IN (94110, 2134)"])
    expect(notesOf(test)).toEqual([expect.stringMatching(/"02134".*leading zeros/)]);
  for (const test of ["= '02134'", "= 94110", "= 12134"]) expect(notesOf(test)).toEqual([]);
});

test("a number rounds as the decimal that it was written as", () => {
  const digits = fc.bigInt({ min: -(10n ** 11n), max: 10n ** 11n });
  const shrink = fc.integer({ min: 0, max: 11 });
  const tails = fc.constantFrom(500n, 499n, 501n, 0n, 999n);
  const cases = fc
    .sample(fc.tuple(fc.noBias(digits), shrink, tails), { seed: 24, numRuns: 2000 })
    .map(([all, cut, tail]) => {
      const cents = all / 10n ** BigInt(cut);
      const sign = all < 0n ? -1n : 1n;
      return {
        x: Number(`${cents * 1000n + sign * tail}e-5`),
        rounded: Number(`${cents + (tail >= 500n ? sign : 0n)}e-2`) + 0,
      };
    });
  const { rows } = spool(cases).sql("SELECT round(x, 2), x::numeric(20, 2) FROM t", { limit: 2000 });
  expect(rows).toEqual(cases.map(({ rounded }) => [rounded, rounded]));
});

test.each([
  ["lower(plain), upper(plain)", ["ab", "AB"]],
  ["lower(plain), lower(accented), upper(accented)", ["ab", "éö", "ÉÖ"]],
  ["lower(plain), lower(plain || 'É'), lower(list)", ["ab", "abé", '["é"]']],
  ["lower(plain), accented ILIKE 'éÖ', plain ILIKE 'É'", ["ab", 1, 0]],
])("the case of every script changes, beside columns in ASCII: %s", (items, values) => {
  const table = spool([
    { plain: "Ab", accented: "Éö", list: ["É"] },
    { plain: "c", accented: "d", list: [] },
  ]);
  for (const from of ["t", "(SELECT * FROM t)"])
    expect(table.sql(`SELECT ${items} FROM ${from}`).rows[0]).toEqual(values);
});

test.each(["Ann Lee", " a n n\tLEE ", "Ａｎｎ Lee", "Ann\u00a0Lee\u200b"])(
  "among many names, %j is a near match",
  (name) => {
    const table = spool([...times(100, (n) => ({ name: `Ann ${n} Lee` })), { name }]);
    const { notes } = table.sql("SELECT count(*) FROM t WHERE name = 'ann lee'");
    expect(notes).toEqual([expect.stringContaining(`has ${JSON.stringify(name)}, which differs`)]);
  },
);

test("a column that is named like a foreign word brings no advice on that word", () => {
  expect(() => spool([{ sample: 1 }]).sql("SELECT sample FROM t WHERE WHERE")).toThrow(
    expect.objectContaining({
      details: expect.not.objectContaining({ suggestion: expect.stringContaining("random") }),
    }),
  );
});

test("a nested object's name leads to its columns", () => {
  expect(() => spool([{ meta: { kind: "a" } }]).sql("SELECT meta ->> 'kind' FROM t")).toThrow(
    expect.objectContaining({
      details: { suggestion: expect.stringContaining('of their own: "meta.kind"') },
    }),
  );
});

test("columns are named as they were written", () => {
  const { columns } = ask(
    "ID, t.name, at::date, qty  /  2, score AS s, * EXCLUDE (tags) FROM t t ORDER BY qty LIMIT 2",
  );
  expect(columns.slice(0, 6)).toEqual(["id", "name", "at::date", "qty  /  2", "s", "_row"]);
});

test("a note tells of a row far beyond the page, as a file will have it", () => {
  const table = spool(times(30_000, (n) => ({ n: n < 29_999 ? 2 : 1 })));
  expect(table.sql("SELECT n / 2 FROM t", { limit: 1 })).toMatchObject({
    total_rows: 30_000,
    notes: [expect.stringMatching(/dropped a fraction/)],
  });
});

describe("a run that finds a note early", () => {
  const records = times(40, (n) => ({ n, name: n % 4 ? "ann" : "Ann" }));
  const table = spool(records);
  afterEach(() => void vi.restoreAllMocks());

  /** The answer, and how many statements had a watch. With a clock that stands still, every note is found early. */
  function asked(sql: string, now: () => number, request = {}) {
    vi.spyOn(performance, "now").mockImplementation(now);
    const prepare = vi.spyOn(Database.prototype, "prepare");
    const answer = table.sql(sql, request);
    const runs = prepare.mock.calls
      .map(([text]) => text)
      .filter((text) => text.startsWith("SELECT * FROM ("));
    vi.restoreAllMocks();
    return { answer, watches: runs.map((text) => text.split("noted(").length - 1) };
  }

  test.each([
    ["SELECT sum(n / 7) FROM t WHERE name LIKE 'A%'", {}, [2, 1, 0]],
    ["SELECT n / 7, count(*) FROM t GROUP BY 1", { offset: 2, limit: 2 }, [1, 0]],
    ["SELECT n FROM t WHERE name LIKE 'a%'", { limit: 5 }, [1, 0]],
    ["SELECT sum(n / 7), sum(random() % 9) FROM t", {}, [1]],
    ["SELECT name, count(*) FROM t", {}, [1]],
  ])("gives the same answer as one that goes on: %s", (sql, request, watches) => {
    let clock = 0;
    const [early, late] = [asked(sql, () => 0, request), asked(sql, () => ++clock, request)];
    expect([early.watches, late.watches]).toEqual([watches, watches.slice(0, 1)]);
    expect(early.answer).toEqual(late.answer);
    expect(early.answer.notes).toHaveLength(watches[0]);
  });
});

test.each([
  "zip = 10001 AND id = '7'",
  "zip = id + 9994",
  "(zip, id) = (10001, '7')",
  "zip = ANY(ARRAY[10001])",
  "zip = ANY(json_array(10001))",
  "list_contains('[\"7\"]', id)",
  "'7' IN (SELECT id FROM t) AND id = 7",
  "id IN (SELECT a.id FROM t a JOIN (SELECT 10001 AS zip) USING (zip))",
])("a text equals the number that it spells: %s", (test) => {
  const table = spool([
    { id: 7, zip: "10001" },
    { id: 8, zip: "02134" },
  ]);
  expect(table.sql(`SELECT _row FROM t WHERE ${test}`).rows).toEqual([[1]]);
});

test("a saved answer keeps its notes and its booleans", () => {
  const sql = "SELECT paid, qty / 2 AS half FROM s00000000000000 ORDER BY qty DESC LIMIT 1";
  const { tables, notes } = tasks.save(
    newFiles(),
    { s00000000000000: orders.at },
    saveRequest.parse({ sql }),
  );
  expect(tables[0].sample_records).toMatchObject([{ paid: false, half: 4 }]);
  expect(notes).toEqual([expect.stringMatching(/dropped a fraction/)]);
});

describe("the statement that runs is the one that was checked", () => {
  test("though SQLite drops a join for the stand-in alone", () => {
    const sql =
      "count(*) FROM t a LEFT JOIN t b ON b._row = (SELECT count(*) FROM pragma_database_list WHERE file <> a.name)";
    expect(() => ask(sql)).toThrow(/only spools/);
  });

  test("on every page of a random order", () => {
    const table = spool(times(300, (n) => ({ n })));
    const pages = [0, 100, 200].flatMap((offset) =>
      table.sql("SELECT n FROM t ORDER BY randomblob(8)", { offset, limit: 100 }).rows.flat(),
    );
    expect(pages.toSorted((a, b) => a - b)).toEqual(times(300, (n) => n));
    expect(pages).not.toEqual(times(300, (n) => n));
  });
});
