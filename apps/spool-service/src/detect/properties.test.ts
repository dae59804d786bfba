import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { repoFile } from "../../../../e2e/support/files.js";
import { GRIDS, NAMED } from "../../../../e2e/support/table-formats.js";
import { detect } from "./detect.js";

const FORMATS = { ...GRIDS, ...NAMED };
const runs = (usual) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: usual * Number(process.env.RUNS ?? 1),
});

/** The tables of a text, with their records read. */
function tablesOf(text, max_inline_tokens = 50) {
  const bytes = Buffer.from(text);
  return detect(bytes, { max_inline_tokens, max_response_tokens: 0 }).tables.map((table) => {
    const { starts, ends } = table.records;
    const texts = starts
      ? Array.from(starts, (start, i) => bytes.toString("utf8", start, ends[i]))
      : table.records;
    const records = Array.from(texts, (record) => JSON.parse(record));
    return { ...table, records, doubts: table.doubts ?? [] };
  });
}

const NAMES = ["ann", "bob", "Zoë", "Mary Ann", "O'Neil", "li", "van der Berg"];
const row = fc.record({
  name: fc.constantFrom(...NAMES),
  region: fc.constantFrom("north", "south", "east"),
  cents: fc.integer({ min: -5000, max: 900_000 }),
  comment: fc.constantFrom("", "", "paid", "late, again", 'a 27" screen', "a & b; c"),
});
const table = fc.record({
  format: fc.constantFrom(...Object.keys(FORMATS)),
  rows: fc.array(row, { minLength: 20, maxLength: 60 }),
  order: fc.constantFrom(
    ["name", "region", "amount", "comment"],
    ["id", "name", "amount"],
    ["name", "amount"],
    ["name", "comment", "amount", "region"],
  ),
  crlf: fc.boolean(),
});
const sumOf = (rows) => rows.reduce((sum, { cents }) => sum + cents, 0);
const cellsOf = (order, record) =>
  order.map((name) => (name === "amount" ? (record.cents / 100).toFixed(2) : String(record[name] ?? "")));
const gridOf = (order, rows) => [order, ...rows.map((one, i) => cellsOf(order, { id: 100 + i, ...one }))];

function answer(text, crlf) {
  const [found] = tablesOf(crlf ? text.replaceAll("\n", "\r\n") : text);
  const cents = found.records.reduce((sum, { amount }) => sum + Math.round(Number(amount) * 100), 0);
  return { shape: found.shape, count: found.records.length, cents, doubts: found.doubts };
}

const title = fc.constantFrom("", "Sales report\n\n", "Here are the results:\n", "# by ann, finance, 2024\n");
const footer = fc.constantFrom(
  "",
  "\n",
  "\n(60 rows)",
  "\n\nSource: finance",
  "\nMore rows follow on the next page of results.",
);

test("a clean table in any format, with a title and a footer, has its count and sum and no doubt", () => {
  fc.assert(
    fc.property(table, title, footer, ({ format, rows, order, crlf }, above, below) => {
      const text = above + FORMATS[format](gridOf(order, rows)) + below;
      expect(answer(text, crlf), text).toMatchObject({ count: rows.length, cents: sumOf(rows), doubts: [] });
    }),
    runs(400),
  );
});

const mess = fc.record({
  total: fc.constantFrom(undefined, "Total", "**Total**", "Grand total:", "Gesamt", "All regions", ""),
  subtotal: fc.constantFrom(undefined, "Subtotal", "north total", ""),
  labelAt: fc.nat(1),
  gapAt: fc.option(fc.nat(19)),
  quotes: fc.option(fc.tuple(fc.nat(8), fc.nat(8))),
  ragged: fc.boolean(),
});

test("totals, gaps and stray quotes leave the right count and sum, or a doubt", () => {
  let exact = 0;
  const { numRuns } = runs(600);
  fc.assert(
    fc.property(
      table,
      fc.constantFrom(...Object.keys(GRIDS)),
      mess,
      title,
      footer,
      (shape, format, odd, above, below) => {
        const { rows, order, crlf } = shape;
        const grid = gridOf(order, rows);
        const totalOf = (label, part) => cellsOf(order, { [order[odd.labelAt]]: label, cents: sumOf(part) });
        if (odd.total !== undefined) grid.push(totalOf(odd.total, rows));
        if (odd.subtotal !== undefined) {
          grid.splice(rows.length + 1, 0, totalOf(odd.subtotal, rows.slice(10)));
          grid.splice(11, 0, totalOf(odd.subtotal, rows.slice(0, 10)));
        }
        if (odd.gapAt !== null)
          grid.splice(
            odd.gapAt + 2,
            0,
            order.map(() => ""),
          );
        let text = GRIDS[format](grid);
        if (format === "csv" && odd.quotes) {
          // As a server writes it that joins cells without quoting them.
          const [opens, closes] = [1 + odd.quotes[0], 2 + odd.quotes[0] + odd.quotes[1]];
          const at = order.indexOf("name");
          grid[opens][at] = `"${grid[opens][at]}`;
          grid[closes][at] += '"';
          text = grid.map((cells) => cells.join(",")).join("\n");
        }
        if (format === "csv" && odd.ragged) text = text.replace(/,+$/gm, "");
        const found = answer(above + text + below, crlf);
        expect(found.shape, text).not.toBe("text");
        const isExact = found.count === rows.length && found.cents === sumOf(rows);
        // A doubt that only tells of totals which were left out excuses no wrong sum.
        const warnings = found.doubts.filter(({ note }) => !note.includes("the rows above"));
        expect(isExact || warnings.length > 0, above + text + below).toBe(true);
        exact += Number(isExact);
      },
    ),
    runs(600),
  );
  expect(exact).toBeGreaterThan(numRuns * 0.75);
});

test("damage to any format gives records that are JSON, or a fault that the ingest knows", () => {
  const marks = [
    ...'{}[]<>/",:;|\\\n\r\t -*&#`\0é│',
    "```\n",
    "NaN",
    "</table>",
    "<td rowspan=9>",
    "\n---\n",
    "\n\n",
  ];
  const edit = fc.tuple(fc.nat(3000), fc.nat(40), fc.constantFrom("", ...marks));
  fc.assert(
    fc.property(table, fc.array(edit, { maxLength: 6 }), ({ format, rows, order }, edits) => {
      const text = edits.reduce(
        (t, [at, cut, put]) => t.slice(0, at % t.length) + put + t.slice((at % t.length) + cut),
        FORMATS[format](gridOf(order, rows)),
      );
      try {
        expect(tablesOf(text).length).toBeGreaterThan(0);
      } catch (error) {
        // A fault inside a JSON record shows only when the record is parsed.
        if (!(error instanceof SyntaxError && ["jsonl", "sheet"].includes(format))) throw error;
      }
    }),
    runs(1000),
  );
});

const filesIn = (folder) =>
  readdirSync(repoFile(folder), { recursive: true })
    .filter((name) => /\.([cm]?[jt]sx?|md|css|[ch](pp)?|lock)$/.test(name) && !name.includes("node_modules"))
    .map((name) => join(repoFile(folder), name))
    .filter((file) => statSync(file).isFile() && statSync(file).size < 300_000);

const DEPENDENCIES = [
  "hono",
  "zod",
  "yaml",
  "pino",
  "commander",
  "jose",
  "pg",
  "htmlparser2",
  "fast-check",
  "prom-client",
];

test.each([
  ["this repository", ["apps", "libs", "e2e", "bench", "docs", "scripts"]],
  ["ten dependencies", DEPENDENCIES.map((name) => `node_modules/${name}`)],
])("the source and Markdown of %s give no false table and no note", (_, folders) => {
  const files = folders.flatMap(filesIn).filter((file) => statSync(file).size > 4000);
  expect(files.length).toBeGreaterThan(50);
  const falsehoods = files.flatMap((file) => {
    const { tables, notes } = detect(readFileSync(file), { max_inline_tokens: 2000, max_response_tokens: 0 });
    // A document's own tables and fenced data are true ones.
    const allowed = file.endsWith(".md") ? ["text", "markdown", "json", "html"] : ["text"];
    const shapes = tables.map(({ shape }) => shape).filter((shape) => !allowed.includes(shape));
    const doubts = tables.flatMap(({ doubts = [] }) => doubts.filter(({ columns }) => !columns));
    return [...shapes, ...notes, ...doubts.map(({ note }) => note)].map((found) => `${file}: ${found}`);
  });
  expect(falsehoods).toEqual([]);
});

test("a lock file is a table of its packages, or lines", () => {
  const text = readFileSync(repoFile("package-lock.json"), "utf8");
  const packages = Object.entries(JSON.parse(text).packages).slice(1);
  expect(tablesOf(text, 2000)).toMatchObject([
    { path: "packages", doubts: [], records: { length: packages.length + 1 } },
  ]);
  const yarn = packages.map(
    ([name, { version, integrity }]) =>
      `"${name}@^${version}":\n  version "${version}"\n  integrity ${integrity}\n`,
  );
  const cargo = packages.map(
    ([name, { version }]) =>
      `[[package]]\nname = "${name}"\nversion = "${version}"\ndependencies = [\n "a",\n]\n`,
  );
  for (const entries of [yarn, cargo]) {
    const lock = Buffer.from(`# This file is generated, so do not edit it.\n\n${entries.join("\n")}`);
    expect(detect(lock, { max_inline_tokens: 2000, max_response_tokens: 0 })).toMatchObject({
      tables: [{ shape: "text" }],
      notes: [],
    });
  }
});
