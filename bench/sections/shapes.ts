// The search for tables must take linear time, also on texts that are made to look like a table's beginning.
import { detect } from "../../apps/spool-service/src/detect/detect.js";
import { GRIDS, NAMED } from "../../e2e/support/table-formats.js";
import { race } from "../measure.js";
import { report } from "../report.js";

/** Ten times the size may take up to this many times as long. Quadratic time would take a hundred. */
const LIMIT = 25;
const ROWS = 2000;

const rowsOf = (count: number) => [
  ["id", "name", "region", "amount"],
  ...Array.from({ length: count }, (_, i) => [
    `${i}`,
    `buyer${i}`,
    i % 3 ? "north" : "south",
    `${(i * 37) % 500}`,
  ]),
];

const CSV = GRIDS.csv(rowsOf(300));
/** A beginning, and what is repeated after it. */
const AWKWARD: Record<string, [string, string]> = {
  "quotes that never close": [`${CSV}\n`, '1,"a,north,2\n'],
  "one chain of quoted cells": [`${CSV}\n1,"a`, '\nb",north,"c'],
  "totals and remarks": [`${CSV}\n`, "1,a,north,2\nTotal,,,2\n(a remark)\n"],
  "stacked headers": [`${CSV}\n`, "\na,b,c\nx,1,2\ny,3,4\n\nd,e,f\nx,1,2\ny,3,4\n"],
  "one row of commas": [`${CSV}\n`, "a,"],
  "one long number": [`${CSV}\n1,a,north,`, "1,"],
  "a line of spaces": ["NAME   AMOUNT\na: b\n", " "],
  "empty lines": ["a: b", "\n"],
  "rules and bars": ["", "| a | b |\n|---|---|\n\n"],
  "one wrapped psql cell": [" a | b\n---+---\n 1 | x+\n", "   | more+\n"],
  "one long field": [`${NAMED.blocks(rowsOf(300))}\n`, "  and more\n"],
  "one repeated key": [`${NAMED.blocks(rowsOf(300))}\n`, "tag: a\n"],
  "open elements": ["<?xml?>", "<a>"],
  "open tables": ["<table>", "<tr><td><table>"],
  "spanning cells": ["<table><tr><th>a<th>b</tr>", "<tr><td rowspan=500>1</tr></table><table>"],
  "open comments": ["<table><tr><td>1</td></tr>", "<!-- <table>"],
  "footnotes in one cell": ["<table><tr><th>a<th>b<tr><td>1<td>", "<sup>1</sup>"],
  "one long name in a listing": ["-rw-r--r-- 1 a b 1 Jan  1  2024 c\n".repeat(300), "-rw-r--r-- 1 a "],
  "open tuples": ["[(1, 'a'), ", "(1, "],
  subtotals: ["a,b,n\n", "x,y,1\nx,,1\n,,1\n"],
  "YAML aliases": ["- &a\n  x: 1\n  y: 2\n", "- <<: *a\n  z: 3\n"],
  "long digits in TOON": ["a[1]{b}:\n  ", "1"],
  "broken JSON Lines": ["", `${'{"a":NaN}\n'.repeat(9)}{"a\n`],
  "file headings": ["a.txt:\n", "\n---\nb.txt"],
  "untrusted marks": ["[UNTRUSTED]\n", "<untrusted-"],
};

function search(bytes: Buffer) {
  for (const { records } of detect(bytes, { max_inline_tokens: 2000, max_response_tokens: 0 }).tables) {
    if (!("starts" in records)) for (const _ of records);
  }
}

export async function shapes() {
  const texts: Record<string, (rows: number) => string> = {};
  for (const [name, write] of Object.entries({ ...GRIDS, ...NAMED }))
    texts[name] = (rows) => write(rowsOf(rows));
  for (const [name, [head, repeated]] of Object.entries(AWKWARD))
    texts[name] = (rows) => head + repeated.repeat((rows * 50) / repeated.length);

  texts["one name for every column"] = (rows) => `${"|a".repeat(rows * 5)}|\n|-|\n${"|1|\n".repeat(9)}`;

  const timings = [];
  for (const [name, make] of Object.entries(texts)) {
    const [small, large] = [ROWS, 10 * ROWS].map((rows) => Buffer.from(make(rows)));
    const [ours, tenth] = await race(3, [() => search(large), () => search(small)]);
    timings.push({ name, ours, tenth });
  }
  const [{ name, ours, tenth }] = timings.toSorted((a, b) => b.ours / b.tenth - a.ours / a.tenth);
  report(
    `Finding tables, the worst of ${timings.length} texts (${name})`,
    ours,
    ["a tenth of the text", tenth],
    LIMIT,
  );
}
