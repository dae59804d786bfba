import { spoolIdsIn } from "@spindl/contracts";
import { expect, test } from "vitest";
import { spool } from "../../../../../e2e/support/engine.js";

const ID = "s00000000000000";
const one = (table, sql) => table.sql(sql).rows[0][0];

test.each([
  ["JSON with its own spacing", '[ {"id" : 1.50},\r\n {"id": 9007199254740993} ]\n'],
  ["CSV with a byte-order mark", "\ufeffa,b\r\n1,é\r\n2,😀\r\n"],
  ["text with a NUL", "one\0two\nthree\n\n"],
])("original() gives %s exactly", (_, text) => {
  expect(one(spool(text), `SELECT original('${ID}')`)).toBe(text);
});

test("original() names a spool, and no other string does", () => {
  const other = "s00000000000001";
  expect(spoolIdsIn(`SELECT ORIGINAL ( '${ID.toUpperCase()}' ), '${other}', lower('${other}')`)).toEqual([
    ID,
  ]);
  expect(() => spool([1, 2]).sql("SELECT original('s' || '00000000000001')")).toThrow(/written out/);
});

test("original() refuses bytes that no text would give back", () => {
  expect(() => spool(Buffer.from("caf\xe9\n", "latin1")).sql(`SELECT original('${ID}')`)).toThrow(
    /not UTF-8/,
  );
});

test("to_csv() quotes where needed, guards formulas and keeps every digit", () => {
  const table = spool([
    { name: 'a,"b"', n: 9007199254740993n, tags: ["x"] },
    { name: "=1+1", n: -2, tags: null },
    { name: " two\nlines", n: 37.123456789012344, tags: [] },
  ]);
  const row = "json_object('name', name, '2024', n, 'tags', tags, 'sum', 0.1 + 0.2)";
  const { rows, notes } = table.sql(`SELECT to_csv(${row} ORDER BY _row DESC) FROM t`);
  expect(rows[0][0]).toBe(
    `name,2024,tags,sum\n" two\nlines",37.123456789012344,[],0.3\n'=1+1,-2,,0.3\n"a,""b""",9007199254740992,"[""x""]",0.3\n`,
  );
  // Among fractions, a large integer is a double in SQL, and the answer says so. Among integers it is exact.
  expect(notes).toEqual([expect.stringContaining("n has more digits than SQL's doubles hold")]);
  const ids = spool([{ id: 9007199254740993n }, { id: 1 }]);
  expect(one(ids, "SELECT to_csv(json_object('id', id)) FROM t")).toBe("id\n9007199254740993\n1\n");
});

test("to_csv() has every row's keys, and is NULL for no rows", () => {
  const table = spool([{ o: '{"a":1}' }, { o: '{ "b": 2 }' }, { o: null }]);
  expect(one(table, "SELECT to_csv(o) FROM t")).toBe("a,b\n1,\n,2\n");
  expect(one(table, "SELECT to_csv(o) FROM t WHERE 0")).toBe(null);
  expect(() => table.sql("SELECT to_csv(_row) FROM t")).toThrow(/takes an object/);
  expect(() => table.sql("SELECT to_csv(json_object('a', 1, 'a', 2))")).toThrow(/twice/);
});
