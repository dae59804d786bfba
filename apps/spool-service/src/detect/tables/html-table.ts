import type * as Html from "htmlparser2";
import { columnsOf, isTyped, kindOf } from "../grid/columns.js";
import { filledCount, type Row, sampleOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { findHeader, NO_HEADER } from "../grid/header.js";
import type { Regions } from "../regions.js";
import { load, type Recogniser, withDoubt } from "../search.js";
import { MAX_CAPTION_ROWS, SOME } from "../thresholds.js";
import { MAX_MARKUP_BYTES, MAX_MARKUP_DEPTH } from "./xml.js";

const MAX_COLUMNS = 500;
const BREAKS = new Set(["br", "hr", "p", "div", "li", "dd", "dt", "td", "th"]);
const UNSEEN_TAGS = new Set(["script", "style", "template", "noscript"]);
const UNSEEN_STYLE = /display\s*:\s*none|visibility\s*:\s*(hidden|collapse)/i;
const UNSEEN_CLASS = /(^|\s)(sortkey|sr-only|visually-hidden)(\s|$)/;
/** A table's tags, and what opens or closes a stretch in which they are only text. */
const TABLE_TAG = /<table(?=[\s>])|<\/table\s*>|<!--|-->|<script(?=[\s>])|<\/script/gi;
const MARKUP = /^\s*<[!a-z]|<\?xml|<table/i;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const YEAR = /^[12]\d{3}$/;
const TOO_LARGE = `XML and HTML of more than ${MAX_MARKUP_BYTES / 2 ** 20} MB are not searched for tables, so this is kept as text.`;
const SPANNING = "a number that spans several rows is counted only in this one";

/** The outermost tables, except those that only lay out a web page around a larger one. */
export const htmlTables: Regions = function* (bytes) {
  if (bytes.length > MAX_MARKUP_BYTES || !(bytes.includes("<table") || bytes.includes("<TABLE"))) return;
  const open: { start: number; inner: [number, number][] }[] = [];
  function* close(end: number): Iterable<[number, number]> {
    const table = open.pop();
    if (!table) return;
    const isLayout = table.inner.some(([from, to]) => to - from > (end - table.start) * SOME);
    for (const region of isLayout ? table.inner : [[table.start, end] as [number, number]]) {
      if (open.length === 0) yield region;
      else open.at(-1)?.inner.push(region);
    }
  }
  let awaited: string | undefined;
  for (const { index, 0: written } of bytes.toString("latin1").matchAll(TABLE_TAG)) {
    const tag = written.toLowerCase();
    if (awaited) awaited = tag === awaited ? undefined : awaited;
    else if (tag === "<!--" || tag === "<script") awaited = tag === "<!--" ? "-->" : "</script";
    else if (tag.startsWith("</table")) yield* close(index + tag.length);
    else if (tag === "<table" && open.push({ start: index, inner: [] }) > MAX_MARKUP_DEPTH) return;
  }
  // As in a browser, the end of the text closes a table.
  while (open.length > 0) yield* close(bytes.length);
};

const isUnseen = (
  name: string,
  { hidden, style = "", class: classes = "" }: Record<string, string>,
): boolean =>
  UNSEEN_TAGS.has(name) || hidden !== undefined || UNSEEN_STYLE.test(style) || UNSEEN_CLASS.test(classes);

/** A footnote's mark such as `[3]` is no part of a value, and raised digits do not join the others. */
const raised = (text: string): string =>
  /^\s*\[.*\]\s*$/.test(text) ? "" : text.replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)] as string);

/** A break between digits stays one, as a space there would group thousands. */
const shown = (text: string): string =>
  text
    .replace(/[ \n]+/g, (gap) => (gap.includes("\n") ? "\n" : " "))
    .replace(/(?<!\d)\n|\n(?!\d)/g, " ")
    .trim();

/** The rows of a table, and the index of the last header row at its top. */
function parse(text: string): { rows: Row[]; headerAt: number; hiddenRows: number } {
  const rows: Row[] = [];
  let headerAt = -1;
  let row: Row = [];
  let cell: { text: string; columns: number; rows: number } | undefined;
  /** By column, the cell from above that reaches down into the next rows. */
  const spanning: { text: string; rows: number }[] = [];
  const open = { elements: 0, tables: 0, head: 0, cells: 0, plainCells: 0 };
  /** The depth of the element that hides what follows. */
  let hiddenAt: number | undefined;
  let hiddenRows = 0;
  let raisedFrom = 0;
  const span = (value?: string): number => Math.min(Math.max(Number(value) || 1, 1), MAX_COLUMNS);

  function fillFromAbove(): void {
    for (let above = spanning[row.length]; above && above.rows > 0; above = spanning[row.length]) {
      above.rows--;
      row.push(above.text);
    }
  }
  function closeCell({ text: written, columns, rows: height }: NonNullable<typeof cell>): void {
    const value = shown(written);
    fillFromAbove();
    // A label, a year or a rank holds for each row that it spans, but an amount must be summed once.
    const isAmount = height > 1 && row.length > 0 && kindOf(value) === "number" && !YEAR.test(value);
    if (isAmount) row.doubt = SPANNING;
    row.isRemark = ++open.cells === 1 && row.length === 0 && columns > 1;
    for (let column = 0; column < columns && (column === 0 || row.length < MAX_COLUMNS); column++) {
      const below = column === 0 && !isAmount ? value : "";
      if (row.length < MAX_COLUMNS) spanning[row.length] = { text: below, rows: height - 1 };
      row.push(column === 0 ? value : "");
    }
  }
  function closeRow(): void {
    row.isRemark &&= row.length >= (rows[headerAt]?.length ?? Number.POSITIVE_INFINITY);
    fillFromAbove();
    const isNames = open.head > 0 || open.plainCells === 0;
    const followsRecords =
      rows.length > headerAt + 1 + MAX_CAPTION_ROWS ||
      rows.slice(headerAt + 1).some((above) => filledCount(above) > 1);
    if (isNames && !followsRecords && (filledCount(row) > 1 || headerAt < 0)) headerAt = rows.length;
    rows.push(row);
    row = [];
    open.cells = open.plainCells = 0;
  }
  function count(name: string, step: number): void {
    open.elements += step;
    if (name === "table") open.tables += step;
    if (name === "thead") open.head += step;
    if (cell && hiddenAt === undefined && BREAKS.has(name)) cell.text += "\n";
  }

  const { Parser }: typeof Html = load("htmlparser2");
  new Parser({
    onopentag(name, attributes) {
      count(name, 1);
      if (open.elements > MAX_MARKUP_DEPTH) throw new RangeError("The markup is nested too deep.");
      // A hidden table is read all the same, as it may only be in a closed tab. What is hidden inside it is not.
      if (open.elements > 1 && isUnseen(name, attributes)) hiddenAt ??= open.elements;
      if (hiddenAt !== undefined) {
        if (name === "tr" && open.tables === 1) hiddenRows++;
        return;
      }
      if (name === "sup") raisedFrom = cell?.text.length ?? 0;
      if (open.tables > 1 || !["td", "th", "caption"].includes(name)) return;
      if (cell) closeCell(cell);
      if (name !== "th") open.plainCells++;
      cell = { text: "", columns: span(attributes.colspan), rows: span(attributes.rowspan) };
    },
    ontext(piece) {
      if (cell && hiddenAt === undefined) cell.text += piece.replace(/[\t\r\n]/g, " ");
    },
    onclosetag(name) {
      count(name, -1);
      if (hiddenAt !== undefined) {
        if (open.elements < hiddenAt) hiddenAt = undefined;
        return;
      }
      if (cell && name === "sup")
        cell.text = cell.text.slice(0, raisedFrom) + raised(cell.text.slice(raisedFrom));
      if (open.tables > 1 || !["td", "th", "caption", "tr"].includes(name)) return;
      if (cell) closeCell(cell);
      cell = undefined;
      if (name === "tr" || name === "caption") closeRow();
    },
  }).end(text);
  return { rows, headerAt, hiddenRows };
}

/** A source that is one HTML table and nothing else. */
export const htmlTable: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length > MAX_MARKUP_BYTES && MARKUP.test(bytes.toString("latin1", 0, 4096)))
    search.doubts.add(TOO_LARGE);
  if (bytes.length <= search.tableBytes || bytes.length > MAX_MARKUP_BYTES) return undefined;
  // `sqlite3 -html` writes only the rows.
  const [, tag] = /^<(table|tr)[\s>]/i.exec(bytes.toString("latin1", 0, 7)) ?? [];
  if (!tag) return undefined;
  const isBare = tag.length === 2;
  const [[start, end] = [0, 0]] = htmlTables(bytes);
  if (isBare ? end > 0 : end - start < bytes.length) return undefined;
  const { rows, headerAt, hiddenRows } = parse(`${isBare ? "<table>" : ""}${bytes}`);
  const sample = sampleOf(rows);
  const header = headerAt >= 0 ? { at: headerAt } : (findHeader(sample) ?? NO_HEADER);
  // With neither names nor values, the table only lays out a web page.
  if (header.doubt && !columnsOf(sample, sample.at(-1)?.length ?? 0).some(isTyped)) return undefined;
  const grid = { shape: "html", separator: " | ", marked: true, rows: () => rows };
  const found = gridTable(grid, header, source);
  if (hiddenRows > 0) withDoubt(found, `Not counted as records: rows that the page hides (${hiddenRows}).`);
  const isClosed = isBare || /<\/table\s*>$/i.test(bytes.subarray(-20).toString());
  return isClosed ? found : withDoubt(found, "The table is never closed, so its last rows may be cut off.");
};
