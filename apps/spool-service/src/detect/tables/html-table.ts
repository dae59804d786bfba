import type * as Html from "htmlparser2";
import { columnsOf, isTyped, kindOf } from "../grid/columns.js";
import { filledCount, type Row, sampleOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { findHeader, NO_HEADER } from "../grid/header.js";
import type { Regions } from "../regions.js";
import { load, type Recogniser } from "../search.js";
import { MAX_MARKUP_BYTES, MAX_MARKUP_DEPTH } from "./xml.js";

const MAX_COLUMNS = 500;
const BREAKS = new Set(["br", "p", "div", "li", "td", "th"]);

/** The outermost tables, except those that only lay out a page around a larger one. */
export const htmlTables: Regions = function* (bytes) {
  if (bytes.length > MAX_MARKUP_BYTES || !(bytes.includes("<table") || bytes.includes("<TABLE"))) return;
  const open: { start: number; inner: [number, number][] }[] = [];
  for (const { index, 0: tag } of bytes.toString("latin1").matchAll(/<table(?=[\s>])|<\/table>/gi)) {
    if (tag[1] !== "/") {
      if (open.push({ start: index, inner: [] }) > MAX_MARKUP_DEPTH) return;
      continue;
    }
    const table = open.pop();
    if (!table) continue;
    const end = index + tag.length;
    const isLayout = table.inner.some(([from, to]) => to - from > (end - table.start) / 3);
    for (const region of isLayout ? table.inner : [[table.start, end] as [number, number]]) {
      if (open.length === 0) yield region;
      else open.at(-1)?.inner.push(region);
    }
  }
};

/** The rows of a table, and the index of the last header row at its top. */
function parse(text: string): { rows: Row[]; headerAt: number } {
  const rows: Row[] = [];
  let headerAt = -1;
  let row: Row = [];
  let cell: { text: string; columns: number; rows: number } | undefined;
  /** By column, the cell from above that reaches down into the next rows. */
  const spanning: { text: string; rows: number }[] = [];
  const open = { elements: 0, tables: 0, hidden: 0, head: 0, plainCells: 0 };
  const span = (value?: string): number => Math.min(Math.max(Number(value) || 1, 1), MAX_COLUMNS);

  function fillFromAbove(): void {
    for (let above = spanning[row.length]; above && above.rows > 0; above = spanning[row.length]) {
      above.rows--;
      row.push(above.text);
    }
  }
  function closeCell({ text: written, columns, rows: height }: NonNullable<typeof cell>): void {
    const value = written.replace(/[ \t\r\n]+/g, " ").trim();
    fillFromAbove();
    for (let column = 0; column < columns && (column === 0 || row.length < MAX_COLUMNS); column++) {
      // A label holds for each row that it spans, but a number must be summed once.
      const below = column === 0 && kindOf(value) !== "number" ? value : "";
      if (row.length < MAX_COLUMNS) spanning[row.length] = { text: below, rows: height - 1 };
      row.push(column === 0 ? value : "");
    }
  }
  function closeRow(): void {
    fillFromAbove();
    const isNames = open.head > 0 || open.plainCells === 0;
    const followsRecords =
      rows.length > headerAt + 3 || rows.slice(headerAt + 1).some((above) => filledCount(above) > 1);
    if (isNames && !followsRecords && (filledCount(row) > 1 || headerAt < 0)) headerAt = rows.length;
    rows.push(row);
    row = [];
    open.plainCells = 0;
  }
  function count(name: string, step: number): void {
    open.elements += step;
    if (name === "table") open.tables += step;
    if (name === "thead") open.head += step;
    if (name === "script" || name === "style") open.hidden += step;
    if (cell && BREAKS.has(name)) cell.text += " ";
  }

  const { Parser }: typeof Html = load("htmlparser2");
  new Parser({
    onopentag(name, { colspan, rowspan }) {
      count(name, 1);
      if (open.elements > MAX_MARKUP_DEPTH) throw new RangeError("The markup is nested too deep.");
      if (open.tables > 1 || !["td", "th", "caption"].includes(name)) return;
      if (cell) closeCell(cell);
      if (name !== "th") open.plainCells++;
      cell = { text: "", columns: span(colspan), rows: span(rowspan) };
    },
    ontext(piece) {
      if (cell && open.hidden === 0) cell.text += piece;
    },
    onclosetag(name) {
      count(name, -1);
      if (open.tables > 1 || !["td", "th", "caption", "tr"].includes(name)) return;
      if (cell) closeCell(cell);
      cell = undefined;
      if (name === "tr" || name === "caption") closeRow();
    },
  }).end(text);
  return { rows, headerAt };
}

/** A source that is one HTML table and nothing else. */
export const htmlTable: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes || !/^<table[\s>]/i.test(bytes.toString("latin1", 0, 7)))
    return undefined;
  const [[start, end] = [0, 0]] = htmlTables(bytes);
  if (end - start < bytes.length) return undefined;
  const { rows, headerAt } = parse(bytes.toString());
  const sample = sampleOf(rows);
  const header = headerAt >= 0 ? { at: headerAt } : (findHeader(sample) ?? NO_HEADER);
  // With neither names nor values, it only lays out a page.
  if (header.doubt && !columnsOf(sample, sample.at(-1)?.length ?? 0).some(isTyped)) return undefined;
  return gridTable({ shape: "html", separator: " | ", marked: true, rows: () => rows }, header, source);
};
