import { type JsonValue, type Row, stringifyJson } from "@spindl/contracts";
import { tasks } from "../engine/index.js";
import type { TableLocation } from "../engine/tasks.js";
import { csvLine, FORMATS, type FormatName } from "./formats.js";

export interface Layout {
  format: FormatName;
  columns: string[];
  /** The caller named the columns. Otherwise JSON is the original records. */
  chosen: boolean;
}

const cell = (row: Row, column: string): JsonValue =>
  Object.hasOwn(row, column) ? (row[column] ?? null) : null;

function formatRecords(at: TableLocation, rows: Uint32Array, { format, columns, chosen }: Layout): string[] {
  const flattened = (): Row[] => tasks.readRows(at, rows, chosen ? columns : undefined);
  if (format === "csv") return flattened().map((row) => csvLine(columns.map((column) => cell(row, column))));
  const records = chosen
    ? flattened().map((row) =>
        stringifyJson(Object.fromEntries(columns.map((name) => [name, cell(row, name)]))),
      )
    : tasks.readRecords(at, rows);
  // JSON has line breaks only between tokens, where they can go.
  return format === "json" ? records : records.map((record) => `${record.replace(/[\r\n]\s*/g, "")}\n`);
}

/** The text of a leading part of `rows`. It runs in a worker. */
export function formatBatch(
  at: TableLocation,
  rows: Uint32Array,
  layout: Layout,
): { text: string; count: number } {
  const records = formatRecords(at, rows, layout);
  return { text: records.join(FORMATS[layout.format].between), count: records.length };
}
