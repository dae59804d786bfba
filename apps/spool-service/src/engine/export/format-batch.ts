import { type JsonValue, type Row, stringifyJson } from "@spindl/contracts";
import { compact } from "../../detect/json/scan.js";
import { leadingRecords, readRows } from "../query/rows.js";
import type { Table } from "../store/open-result.js";
import type { Layout } from "../tasks.js";
import { csvLine, FORMATS } from "./formats.js";

const cell = (row: Row, column: string): JsonValue =>
  Object.hasOwn(row, column) ? (row[column] ?? null) : null;

function formatRecords(table: Table, rows: Uint32Array, { format, columns, chosen }: Layout): string[] {
  const flattened = (): Row[] => readRows(table, rows, chosen ? columns : undefined).results;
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
