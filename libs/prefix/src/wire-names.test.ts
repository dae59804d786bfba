import fc from "fast-check";
import { expect, test } from "vitest";
import { type Named, wireNames } from "./wire-names.js";

const wrapped = (name: string, prefix: string | null = "fs") => ({ name, prefix, upstream: `${prefix}` });
const namesOf = (...items: Named[]) => [...wireNames(items, { serverPrefix: "fs" }).keys()];
const hashed = (name: string) => expect.stringMatching(`^${name}_[a-z0-9]{6}$`);

test("a name is respelled, and gains a hash only where that name is taken", () => {
  expect(namesOf(wrapped("files.read"))).toEqual(["fs_files_read"]);
  expect(namesOf(wrapped("files.read"), wrapped("files_read"))).toEqual([
    hashed("fs_files_read"),
    "fs_files_read",
  ]);
});

test("the server's own tool keeps its name", () => {
  expect(namesOf(wrapped("list_tools"), { name: "list_tools" })).toEqual([
    hashed("fs_list_tools"),
    "fs_list_tools",
  ]);
});

test("a long name keeps both ends, and is the same in every release", () => {
  expect(namesOf(wrapped(`get_${"x".repeat(60)}_by_id`))).toMatchInlineSnapshot(`
    [
      "fs_get_xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx_by_id_l1gc9w",
    ]
  `);
});

test("a null prefix keeps the name under any instance prefix", () => {
  const names = wireNames([wrapped("read", null)], { serverPrefix: "fs", instancePrefix: "prod" });
  expect([...names.keys()]).toEqual(["read"]);
});

test("any names become valid and unique, whatever their order", () => {
  const name = fc.string({ unit: fc.constantFrom("a", "b", "_", ".", "😀", "x".repeat(30)), maxLength: 4 });
  const item = fc.tuple(name, fc.constantFrom("a", "a_", "a_b", "A", null)).map((pair) => wrapped(...pair));
  const items = fc.uniqueArray(item, { selector: (one) => JSON.stringify(one), maxLength: 30, size: "max" });
  fc.assert(
    fc.property(items, fc.integer({ min: 16, max: 64 }), (all, maxLength) => {
      const names = wireNames(all, { serverPrefix: "s", maxLength });
      expect([...names.values()]).toEqual(all);
      for (const wire of names.keys()) expect(wire).toMatch(new RegExp(`^[A-Za-z0-9_-]{1,${maxLength}}$`));
      expect(wireNames(all.toReversed(), { serverPrefix: "s", maxLength })).toEqual(names);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("exact names are neither respelt nor shortened, unless they have a prefix", () => {
  const long = "x".repeat(100);
  const items = [{ name: "a.b/c", prefix: null }, { name: long, prefix: null }, { name: "a.b" }];
  expect([...wireNames(items, { serverPrefix: "up", exactNames: true }).keys()]).toEqual([
    "a.b/c",
    long,
    "up_a_b",
  ]);
});
