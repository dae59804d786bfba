import { jsonPage } from "./json-page.js";
import { BRIEF_CHARS, bytesBefore, type Expected, type Page, pageOf, saysNone } from "./page.js";
import { textRows } from "./text-rows.js";

function rowsPage(text: string, { layout }: Expected): Page | undefined {
  const found = textRows(text);
  if (!found) return undefined;
  const { header, rows, start, body, end } = found;
  const prose = `${text.slice(0, start)}\n${text.slice(end)}`;
  if (prose.length > Math.max(BRIEF_CHARS, text.length / 2)) return undefined;
  // Any line with a comma looks like a header with no rows.
  if (rows.length === 0 && !layout && prose.trim().split(/\n+/).length > 2) return undefined;
  // Where a cell has a stray delimiter, the cursor is still the last.
  const cellAt = (row: string[], at: number): string =>
    (at === header.length - 1 ? row.slice(at).at(-1) : row[at]) ?? "";
  return {
    ...pageOf(text, prose),
    records: rows.map((row) => Object.fromEntries(header.map((name, at) => [name, cellAt(row, at)]))),
    layout: {
      kind: "rows",
      start: bytesBefore(text, start),
      body: bytesBefore(text, body),
      end: bytesBefore(text, end),
    },
  };
}

function isEmptyYaml(text: string): boolean {
  return text.length <= BRIEF_CHARS && /^\w+: \[\]\s*$/m.test(text) && !/^\s*- /m.test(text);
}

/** Finds a page's records, and what it says beside them. */
export function readPage(text: string, expected: Expected): Page {
  const json = jsonPage(text, expected);
  if (expected.isText) return pageOf(text, text, json?.envelopes);
  const page = json ?? rowsPage(text, expected);
  if (page) return page;
  return { ...pageOf(text, text), records: saysNone(text) || isEmptyYaml(text) ? [] : undefined };
}
