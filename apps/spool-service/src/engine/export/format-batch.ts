import { type JsonValue, LIMITS, type Row, stringifyJson } from "@spindl/contracts";
import { compact } from "../../detect/json/scan.js";
import { readValue } from "../../reading/reading.js";
import { leadingRecords, readRows } from "../query/rows.js";
import type { Table } from "../store/open-result.js";
import type { Layout } from "../tasks.js";
import { csvLine, FORMATS } from "./formats.js";
import { checkSheetSize, sheetRow } from "./sheet.js";

const cell = (row: Row, column: string): JsonValue =>
  Object.hasOwn(row, column) ? (row[column] ?? null) : null;

/** A workbook's cells have types, so they get what the values mean. */
function sheetRows(table: Table, rows: Row[], { columns, done }: Layout): string[] {
  const byName = new Map(table.columns.map((column) => [column.profile.name, column]));
  const stored = columns.map((name) => byName.get(name));
  function meant(row: Row, name: string): JsonValue {
    const reading = byName.get(name)?.reading;
    return reading ? readValue(cell(row, name), reading) : cell(row, name);
  }
  const valuesOf = (row: Row): JsonValue[] => columns.map((name) => meant(row, name));
  return rows.map((row, index) => sheetRow(valuesOf(row), done + index + 1, stored));
}

/** Throws now what writing these rows as a workbook would throw later, when only a broken file could tell. */
export function checkSheet(table: Table, rows: Uint32Array, layout: Layout): void {
  checkSheetSize(rows.length, layout.columns.length);
  for (const row of rows)
    if (table.recordBytes(row).length > LIMITS.sheet_cell_chars.max)
      formatRecords(table, Uint32Array.of(row), layout);
}

function formatRecords(table: Table, rows: Uint32Array, layout: Layout): string[] {
  const { format, columns, chosen } = layout;
  const flattened = (): Row[] => readRows(table, rows, chosen ? columns : undefined).results;
  if (format === "xlsx") return sheetRows(table, flattened(), layout);
  if (format === "csv") return flattened().map((row) => csvLine(columns.map((column) => cell(row, column))));
  const records = chosen
    ? flattened().map((row) =>
        stringifyJson(Object.fromEntries(columns.map((name) => [name, cell(row, name)]))),
      )
    : leadingRecords(table, rows).map(([, json]) => compact(json));
  // JSON has line breaks only between tokens, where they can go.
  return format === "json" ? records : records.map((record) => `${record.replace(/[\r\n]\s*/g, "")}\n`);
}

export function formatBatch(
  table: Table,
  rows: Uint32Array,
  layout: Layout,
): { text: string; count: number } {
  const records = formatRecords(table, rows, layout);
  return { text: records.join(FORMATS[layout.format].between), count: records.length };
}
