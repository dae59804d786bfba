import { type FileFormat, isJsonNumber, type JsonValue, stringifyJson } from "@spindl/contracts";

/** What a spreadsheet would evaluate, also after it has dropped leading white space. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
const PLAIN_NUMBER = /^-\d+(\.\d+)?$/;

/** A cell's text before any quotes, with a guard against its being taken for a formula. */
export function csvText(value: JsonValue): string {
  if (value === null) return "";
  const text = typeof value === "string" ? value : stringifyJson(value);
  return !isJsonNumber(value) && FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
}

function csvCell(value: JsonValue): string {
  const isBare = value === null || isJsonNumber(value) || typeof value === "boolean";
  return isBare ? csvText(value) : `"${csvText(value).replaceAll('"', '""')}"`;
}

/** A lone empty cell is quoted, as readers skip an empty line. */
export const csvLine = (values: JsonValue[]): string => `${values.map(csvCell).join(",") || '""'}\r\n`;

interface Format {
  contentType: string;
  head(columns: string[]): string;
  between: string;
  tail: string;
}

export const FORMATS = {
  // Excel takes a file without the byte-order mark for a legacy encoding.
  csv: { contentType: "text/csv", head: (columns) => `\uFEFF${csvLine(columns)}`, between: "", tail: "" },
  jsonl: { contentType: "application/x-ndjson", head: () => "", between: "", tail: "" },
  json: { contentType: "application/json", head: () => "[\n", between: ",\n", tail: "\n]\n" },
} satisfies Record<FileFormat, Format>;

/** The response header that tells how many records follow. */
export const TOTAL_RECORDS_HEADER = "x-spindl-total-records";
