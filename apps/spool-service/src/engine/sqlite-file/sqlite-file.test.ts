import Database from "better-sqlite3";
import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "../../../../../e2e/support/data-sets.js";
import { newFiles, spool } from "../../../../../e2e/support/engine.js";
import { PageFile } from "./page-file.js";
import { RowRecord } from "./row-record.js";
import { TableTree } from "./table-tree.js";

function written(pageSize: number, rows: Iterable<[number, ...unknown[]]>) {
  const path = newFiles().database;
  const file = new PageFile(path, pageSize);
  const [table, schema] = [new TableTree(file), new TableTree(file)];
  for (const [rowid, ...values] of rows) table.append(rowid, RowRecord.of(...values));
  schema.append(1, RowRecord.of("table", "t", "t", table.finish(), "CREATE TABLE t (a, b, c)"));
  file.finish(schema.finish(), 7);
  file.close();
  return new Database(path, { readonly: true });
}

test("SQLite finds any written file sound, and reads its rows back", () => {
  const edges = [7, 15, 31, 47, 53].flatMap((bits) =>
    [-1, 0, 1].flatMap((step) => [2 ** bits + step, step - 2 ** bits]),
  );
  const value = fc.oneof(
    fc.constantFrom(null, 0, 1, ...edges),
    fc.maxSafeInteger(),
    fc.double({ noNaN: true }).map((number) => number + 0),
    fc.string({ unit: "grapheme" }),
    fc.nat(1200).map((length) => "x".repeat(length)),
    fc.uint8Array({ maxLength: 3000, size: "max" }).map((bytes) => Buffer.from(bytes)),
  );
  const rows = fc.array(fc.tuple(fc.nat(2 ** 30), value, value, value), { maxLength: 60, size: "max" });
  const property = fc.property(fc.constantFrom(512, 4096, 32768), rows, (pageSize, steps) => {
    const expected = steps.map(([step, ...values], index) => [index * 2 ** 31 + step, ...values]);
    const db = written(pageSize, expected);
    expect([
      db.pragma("integrity_check", { simple: true }),
      db.pragma("user_version", { simple: true }),
    ]).toEqual(["ok", 7]);
    expect(db.prepare("SELECT rowid, * FROM t").raw().all()).toEqual(expected);
    db.close();
  });
  fc.assert(property, { seed: 17, numRuns: 60 });
});

test.each([33, 34, 35, 1089, 1090, 5000])("a tree of %i leaves finds each row", (leaves) => {
  const db = written(
    512,
    times(leaves, (index) => [index + 1, index, "x".repeat(400), null]),
  );
  expect(db.pragma("integrity_check", { simple: true })).toBe("ok");
  expect(db.prepare("SELECT count(*) FROM t a JOIN t b ON b.rowid = a.a + 1").pluck().get()).toBe(leaves);
  db.close();
});

test("a result with hundreds of wide tables is sound", () => {
  const table = (at) =>
    times(2, (row) => Object.fromEntries(times(at % 7 ? 3 : 400, (key) => [`t${at}k${key}`, row])));
  const { at, tables } = spool(Object.fromEntries(times(200, (index) => [`table${index}`, table(index)])));
  expect(tables).toHaveLength(200);
  expect(new Database(at.database, { readonly: true }).pragma("integrity_check", { simple: true })).toBe(
    "ok",
  );
});

test("a key that found no SQL column at first keeps its early values", () => {
  const sparse = times(400, (index) => ({ [`k${index}`]: 1 }));
  const table = spool([...sparse, ...times(40, () => ({ k399: 1, padding: "x".repeat(5000) }))]);
  expect(table.where("k399", "eq", 1)).toHaveLength(41);
});
