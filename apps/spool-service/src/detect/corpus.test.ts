// The fixed cases in corpus/, whose README tells how to add one.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { spool } from "../../../../e2e/support/engine.js";
import { repoFile } from "../../../../e2e/support/files.js";

const BYTES_PER_TOKEN = 3;

const read = (path) => readFileSync(repoFile(`corpus/${path}`));
const casesIn = (folder) =>
  readdirSync(repoFile(`corpus/${folder}`))
    .filter((name) => !name.endsWith(".expected.json"))
    .map((name) => `${folder}/${name}`);

function ingest(path) {
  const bytes = read(path);
  const budget = Math.floor(bytes.length / BYTES_PER_TOKEN / 4);
  return spool(bytes, { max_inline_tokens: budget, max_response_tokens: budget });
}

test.each(casesIn("lines"))("%s is no table, and gets no note", (path) => {
  const { tables, notes } = ingest(path);
  expect(tables.map((table) => [table.shape, table.notes])).toEqual([["text", []]]);
  expect(notes).toEqual([]);
});

test.each(casesIn("tables"))("%s gives its expected values", (path) => {
  const { answers, ...expected } = JSON.parse(read(path.replace(/\.txt$/, ".expected.json")).toString());
  const [{ shape, columns, notes, sql }] = ingest(path).tables;
  expect({ shape, columns, notes }).toEqual(expected);
  for (const [statement, rows] of Object.entries(answers)) {
    const answer = sql(statement);
    expect(answer.rows, statement).toEqual(rows);
    if (notes.length === 0) expect(answer.notes, statement).toEqual([]);
  }
});

test("every case that the source names exists", () => {
  const cases = [...casesIn("lines"), ...casesIn("tables")];
  const folder = repoFile("apps/spool-service/src");
  const named = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => readFileSync(`${folder}/${path}`, "utf8").match(/(?<=corpus\/)\w+\/[\w.-]*\w/g) ?? []);
  expect(named).not.toEqual([]);
  expect(named.filter((name) => !cases.includes(`${name}.txt`))).toEqual([]);
});
