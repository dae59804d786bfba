// A part in any other format, which is searched as a result of its own would be.
import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { detect } from "../detect.js";
import type { FoundTable } from "../detection.js";
import { extentOf } from "../grid/grid.js";
import { GUESSED_HEADER } from "../grid/header.js";
import { recordWriter } from "../search.js";
import { drawnTables } from "../tables/drawn-table.js";
import { BRIEF_BYTES, countOf, type Part, type PartTable, textsOf } from "./part.js";

const ANY_SIZE = { max_inline_items: 0, max_inline_tokens: 0, max_response_tokens: 0 };
/** Where a part's heading may end or its footer begin: at a line, a tag, or a brace. */
const SEAM = /(?<=[\n{])|(?=[<}])/g;
const MAX_SEAMS = 8;
const SEAM_CHARS = 2000;

/** A last line in words, such as "Next: c2". After an empty line it may have commas: "For more, use c2." */
const CLOSING_SENTENCE = /(?:\n\s*\n(?:[^\s,;|]+,? ){3,}|\n(?:[^\s,;|]+ ){2,}|\n[\w ]+: )[^\s,;|]+\s*$/;
/** The names of columns, with no row below them. */
const LONE_HEADER = /^"?[\p{L}_][\p{L}\d_. ]*"?([,;\t]"?[\p{L}_][\p{L}\d_. ]*"?)+\s*$/u;
const TITLE_LINES = 2;

/** The first part that had records. */
export interface Model {
  bytes: Buffer;
  table: PartTable;
}

/** What a search left of a text is data, or else `{ text, data }` where there was prose too. */
export function aroundIn(rest: JsonValue): Part {
  const { text, data, ...others } = isJsonObject(rest) ? rest : { text: null };
  if (typeof text !== "string" || Object.keys(others).length > 0) return { envelopes: [rest], prose: "" };
  const inner = [data ?? []].flat().map(aroundIn);
  const words = [text.replace(/\[spooled: .*\]\n?/g, "").trim(), ...inner.map(({ prose }) => prose)];
  return { envelopes: inner.flatMap(({ envelopes }) => envelopes), prose: words.filter(Boolean).join("\n") };
}

/** Cells stay as they were written: a cursor of `007` is no number, whatever else one part has in its column. */
function recordsOf({ records, cells }: FoundTable): Pick<PartTable, "records" | "cells"> {
  if (!cells) return { records: "starts" in records ? records : [...records] };
  const { names } = cells;
  const rows = [...cells.rows];
  const write = recordWriter(names);
  // Where a cell has a stray delimiter, the last column's cell is still the last.
  const cellAt = (row: string[], at: number): string =>
    row[at === names.length - 1 ? Math.max(at, extentOf(row) - 1) : at] ?? "";
  return {
    records: rows.map((row) => write(names.map((_, at) => JSON.stringify(cellAt(row, at))))),
    cells: { ...cells, rows },
  };
}

/** The largest table in some text, unless that is mostly prose. */
function searchText(bytes: Buffer): Required<Part> | undefined {
  const { tables, rest, notes } = detect(bytes, ANY_SIZE);
  const [found] = tables;
  // Lines of a whole part are better numbered across all parts.
  if (!found || (found.shape === "text" && found.path === "results")) return undefined;
  const records = recordsOf(found);
  // The columns of rows get their types later, and doubts about those with them.
  const doubts = found.doubts?.filter(({ columns }) => !(columns && found.cells));
  const table = { ...records, path: found.path, shape: found.shape, doubts, notes };
  return { ...aroundIn(rest), table };
}

/** A header with no rows, in CSV or drawn with bars. */
function emptyTable(bytes: Buffer): Part | undefined {
  if (bytes.length > BRIEF_BYTES) return undefined;
  const [[start, end] = [0, 0]] = drawnTables(bytes);
  const drawn = bytes.toString("utf8", start, end);
  const lines = bytes.toString().match(/^(?!```).*\S.*$/gm) ?? [];
  const isAlone = lines.length <= TITLE_LINES + 1 && lines.filter((line) => /[,;\t]/.test(line)).length === 1;
  const last = isAlone ? lines.at(-1) : "";
  const header = drawn.trim().split("\n").length === 2 ? drawn : LONE_HEADER.exec(last ?? "")?.[0];
  if (!header) return undefined;
  const table = { path: "results", shape: header === drawn ? "markdown" : "csv", records: [] };
  return { table, envelopes: [], prose: bytes.toString().replace(header, "") };
}

/** A part's table, by what the part itself shows. */
export function textPart(bytes: Buffer): Part | undefined {
  // Below a few rows of words, a sentence with a comma would pass for one more.
  const [sentence] = CLOSING_SENTENCE.exec(bytes.subarray(-BRIEF_BYTES).toString()) ?? [];
  const above = sentence && bytes.subarray(0, -Buffer.byteLength(sentence));
  const rows = above && (searchText(above) ?? emptyTable(above));
  if (!rows || !/^[ct]sv$/.test(rows.table?.shape ?? "")) return searchText(bytes) ?? emptyTable(bytes);
  return { ...rows, prose: `${rows.prose}\n${sentence.trim()}`.trim() };
}

function keysOf({ bytes, table }: Model): string[] {
  return Object.keys(JSON.parse(textsOf(bytes, table)[0] ?? "{}") ?? {});
}

function areAlike(one: Model, other: Model): boolean {
  const keys = new Set(keysOf(one));
  return (
    one.table.shape === other.table.shape && (keys.size === 0 || keysOf(other).some((key) => keys.has(key)))
  );
}

/** Drops a record's `_heading`, such as "Ticket 3", which the same record may have in one text and lack in another. */
const withoutHeading = (record = ""): string => record.replace(/^\{"_heading":"[^"]*",/, "{");

function seamsIn(text: string, from: number): number[] {
  return Array.from(text.slice(from, from + SEAM_CHARS).matchAll(SEAM), ({ index }) => from + index);
}

/** Each way to join `part` to the top of `first`, cutting ever more of the one's footer and the other's heading. */
function* splices(part: string, first: string): Iterable<[text: string, footer: string]> {
  const footers = seamsIn(part, Math.max(0, part.length - SEAM_CHARS)).slice(-MAX_SEAMS);
  const headings = seamsIn(first, 0).slice(0, MAX_SEAMS);
  const gap = /^\s*[{[]/.test(first) ? "," : first.includes("\n\n") ? "\n\n" : "\n";
  for (const end of [part.length, ...footers.reverse()])
    for (const start of [...headings.toReversed(), 0])
      yield [part.slice(0, end).trimEnd() + gap + first.slice(start), part.slice(end)];
}

/** Reads a part whose one or two records look like no table, by putting it above the first part's records. */
function searchAbove(model: Model, part: string): Part | undefined {
  const known = textsOf(model.bytes, model.table).map(withoutHeading);
  const rows = model.table.cells ? part.replace(CLOSING_SENTENCE, "") : part;
  for (const [text, footer] of splices(rows, model.bytes.toString())) {
    const bytes = Buffer.from(text);
    const both = textPart(bytes)?.table;
    const all = both ? textsOf(bytes, both) : [];
    const count = all.length - known.length;
    if (!both || count <= 0 || known.some((record, at) => record !== withoutHeading(all[count + at])))
      continue;
    const cells = both.cells && { ...both.cells, rows: [...both.cells.rows].slice(0, count) };
    const table = { ...both, records: all.slice(0, count), cells };
    const prose = (footer + part.slice(rows.length)).replace(/^(\s*(<\/[^>]*>|\}))*/, "").trim();
    if (areAlike(model, { bytes, table })) return { table, envelopes: [], prose };
  }
  return undefined;
}

/** A later part's table, if it is like the model's. */
export function textPartLike(model: Model, bytes: Buffer): Part | undefined {
  const alone = textPart(bytes);
  const table = alone?.table;
  if (table && (countOf(table) === 0 || areAlike(model, { bytes, table }))) {
    // A header that every part has is one, however few rows speak for it here.
    const doubts = table.doubts?.filter(({ note }) => note !== GUESSED_HEADER);
    return { ...alone, table: { ...table, doubts } };
  }
  const text = bytes.toString();
  // A long part would have shown its table alone. A bare sentence, such as "No orders found.", has none.
  const mayHoldFew = bytes.length < model.bytes.length / 2 + 2 * SEAM_CHARS && /[\n<{:]/.test(text.trim());
  return mayHoldFew ? searchAbove(model, text) : undefined;
}
