// Finds the table in a page whose sender did not say where the records are.
import type { JsonValue } from "@spindl/contracts";
import { detect } from "../../detect/detect.js";
import type { Doubt, FoundTable } from "../../detect/detection.js";

const ANY_SIZE = { max_inline_items: 0, max_inline_tokens: 0, max_response_tokens: 0 };
/** Where a page's heading may end or its footer begin: at a line, a tag, or a brace. */
const SEAM = /(?<=[\n{])|(?=[<}])/g;
const MAX_SEAMS = 8;
const SEAM_CHARS = 2000;

export interface SearchedTable {
  path: string;
  shape: string;
  /** Each record's JSON. */
  records: string[];
  doubts: Doubt[];
  notes: string[];
  /** What the page holds beside the records. */
  rest(): JsonValue;
}

function textsOf(bytes: Buffer, records: FoundTable["records"]): string[] {
  if (!("starts" in records)) return [...records];
  return Array.from(records.starts, (start, index) => bytes.toString("utf8", start, records.ends[index]));
}

/** The largest table in some text, unless that is mostly prose. */
export function searchTable(bytes: Buffer): SearchedTable | undefined {
  const { tables, rest, notes } = detect(bytes, ANY_SIZE);
  const [table] = tables;
  // Lines of the whole page are better numbered across all pages.
  if (!table || (table.shape === "text" && table.path === "results")) return undefined;
  const records = textsOf(bytes, table.records);
  return { ...table, records, doubts: table.doubts ?? [], notes, rest: () => rest };
}

function keysOf({ records: [record = "{}"] }: SearchedTable): string[] {
  return Object.keys(JSON.parse(record) ?? {});
}

function areAlike(one: SearchedTable, other: SearchedTable): boolean {
  const keys = new Set(keysOf(one));
  return one.shape === other.shape && (keys.size === 0 || keysOf(other).some((key) => keys.has(key)));
}

/** A heading that only numbers its record is kept or not, by the record's place. */
const withoutHeading = (record = ""): string => record.replace(/^\{"_heading":"[^"]*",/, "{");

function seamsIn(text: string, from: number): number[] {
  return Array.from(text.slice(from, from + SEAM_CHARS).matchAll(SEAM), ({ index }) => from + index);
}

/** Texts in which a page's records may run on into the first page's, with the least cut out first. */
function* splices(page: string, first: string): Iterable<string> {
  const footers = seamsIn(page, Math.max(0, page.length - SEAM_CHARS)).slice(-MAX_SEAMS);
  const headings = seamsIn(first, 0).slice(0, MAX_SEAMS);
  const gap = /^\s*[{[]/.test(first) ? "," : first.includes("\n\n") ? "\n\n" : "\n";
  for (const end of [page.length, ...footers.reverse()])
    for (const start of [...headings.toReversed(), 0])
      yield page.slice(0, end).trimEnd() + gap + first.slice(start);
}

/**
 * The table of a later page, if it is like the first page's. One or two records may not look like a table, so they
 * are also tried together with the first page's, which must all come out as they did alone.
 */
export function searchTableLike(
  first: { bytes: Buffer; table: SearchedTable },
  bytes: Buffer,
): SearchedTable | undefined {
  const alone = searchTable(bytes);
  if (alone && areAlike(first.table, alone)) return alone;
  const known = first.table.records.map(withoutHeading);
  for (const text of splices(bytes.toString(), first.bytes.toString())) {
    const both = searchTable(Buffer.from(text));
    const count = (both?.records.length ?? 0) - known.length;
    if (
      !both ||
      count <= 0 ||
      known.some((record, index) => record !== withoutHeading(both.records[count + index]))
    )
      continue;
    const table = { ...both, records: both.records.slice(0, count), rest: () => ({}) };
    if (areAlike(first.table, table)) return table;
  }
  return undefined;
}
