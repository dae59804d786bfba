import { expect, test } from "vitest";
import { spool } from "../../../../../e2e/support/engine.js";

const ids = (from: number, count: number) => Array.from({ length: count }, (_, index) => from + index);

/** Pages whose records the sender could not tell. */
function paged(texts: string[], index = {}) {
  const pages = texts.map((text) => ({ bytes: Buffer.byteLength(text) }));
  return spool(`${[...texts, JSON.stringify({ pages, ...index })].join("\n")}\n`, { format: "pages" });
}

const SHAPES = {
  json: (list) => JSON.stringify({ rows: list.map((id) => ({ id, name: `n${id}` })) }),
  map: (list) => JSON.stringify(Object.fromEntries(list.map((id) => [`k${id}`, { id, name: `n${id}` }]))),
  csv: (list) => `id,name\n${list.map((id) => `${id},n${id}\n`).join("")}`,
  yaml: (list) =>
    `items:\n${list.map((id) => `  - id: ${id}\n    name: n${id}\n`).join("")}next: c${list[0]}\n`,
  xml: (list) =>
    `<list>\n${list.map((id) => `<item><id>${id}</id><name>n${id}</name></item>\n`).join("")}</list>`,
  "XML on one line": (list) => SHAPES.xml(list).replaceAll("\n", ""),
  aligned: (list) =>
    `id      name    state\n${list.map((id) => `${String(id).padEnd(8)}${`n${id}`.padEnd(8)}up\n`).join("")}`,
  blocks: (list) => list.map((id) => `Record ${id}:\n  id: ${id}\n  name: n${id}\n`).join("\n"),
  toon: (list) => `rows[${list.length}]{id,name}:\n${list.map((id) => `  ${id},n${id}`).join("\n")}`,
};

test.each(Object.entries(SHAPES))("pages of %s are one table, though the last has one record", (_, write) => {
  const texts = [ids(1, 60), ids(61, 60), ids(121, 1)].map(write);
  const table = paged(texts);
  expect(table.shape).not.toBe("text");
  expect(table.records().map(({ id, name }) => `${id} ${name}`)).toEqual(
    ids(1, 121).map((id) => `${id} n${id}`),
  );
  expect(table.read().text).toBe(texts.join("\n"));
});

test("fewer records than the stated total are partial", () => {
  const texts = [SHAPES.yaml(ids(1, 6))];
  expect(paged(texts, { total: 45 }).partial).toContain("6 of the 45");
  expect(paged(texts, { total: 6 }).partial).toBeUndefined();
});

test("pages that do not agree on a shape are kept as lines, and answers say so", () => {
  const table = paged([SHAPES.yaml(ids(1, 60)), "Something else, at some length.\nAnd more of it."]);
  expect(table.shape).toBe("text");
  expect(table.aggregate().notes.join()).toContain("Page 2 is unlike the first");
});

test("a page that is nested too deep for a table is kept as text, with the upload's partial", () => {
  const deep = `[${'{"a":'.repeat(300)}1${"}".repeat(300)}]`;
  expect(paged([deep], { partial: "Only a part." })).toMatchObject({
    shape: "text",
    partial: "Only a part.",
  });
});

test.each(["", "[1]\n[2]\n", '[1]\n{"pages":[{"bytes":99}]}\n'])("%j is no upload of pages", (upload) => {
  expect(() => spool(upload, { format: "pages" })).toThrow(/must end with their index/);
});
