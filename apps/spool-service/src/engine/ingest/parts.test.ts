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

test("an offset that moved further than a page's records is found out", () => {
  const texts = [ids(1, 40), ids(101, 40), ids(201, 40)].map(SHAPES.yaml);
  expect(paged(texts, { step: 100 }).partial).toContain("a page held 40 records");
});

/** Pages of [heading, header, records, footer], each with where its sender says that the records are. */
const LAYOUTS = {
  array: (list) => [
    ["Found é:\n", "", JSON.stringify({ items: [{ id: 0 }], found: { rows: list } }), "\nMore."],
    ([start]) => ({ start, path: ["found", "rows"] }),
  ],
  values: (list) => [
    ["Found é:\n", "", list.map((one) => JSON.stringify(one)).join("\n"), '\n{"next":"c"}'],
    ([start, , end]) => ({ start, end }),
  ],
  rows: (list) => [
    ["Found é:\n", "id,zip\n", list.map(({ id, zip }) => `${id},${zip}`).join("\n"), "\nMore, later"],
    ([start, body, end]) => ({ start, body, end }),
  ],
};

test.each(Object.entries(LAYOUTS))("a sender's layout of %s is followed, without repeats", (kind, write) => {
  const record = (id) => ({ id, zip: id <= 30 ? `${1000 + id}` : `N${id}` });
  const sent = [ids(1, 30), ids(29, 32), ids(61, 1)].map((list, at) => {
    const [pieces, place] = write(list.map(record));
    const ends = pieces.map((_, last) => Buffer.byteLength(pieces.slice(0, last + 1).join("")));
    const entry = { bytes: ends[3], records: list.length, layout: { kind, ...place(ends) } };
    return { text: pieces.join(""), entry: { ...entry, ...(at === 1 && { repeats: [0, 1] }) } };
  });
  const table = paged(
    sent.map(({ text }) => text),
    { pages: sent.map(({ entry }) => entry) },
  );
  expect(table.records()).toEqual(ids(1, 61).map(record));
  expect(table.aggregate().notes).toEqual([]);
});

test("a doubt about a later page's row names its place in the whole table", () => {
  const texts = [SHAPES.csv(ids(1, 60)), SHAPES.csv(ids(61, 60)).replace("n70", "n70,x")];
  expect(paged(texts).aggregate().notes.join()).toContain("_row 70: more cells");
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
