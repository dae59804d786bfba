import { type FileFormat, isJsonNumber, type JsonValue, stringifyJson } from "@spindl/contracts";
import { sheetHead } from "./sheet.js";

/** What a spreadsheet would evaluate, also after it has dropped leading white space. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** A negative amount, such as `-1,200.50`, `-$5` or `-3.5%`. It has nothing that a spreadsheet could call or refer to. */
const AMOUNT = /^-\p{Sc}?[.,]?\d[\d.,’ \xa0\u202f]*(e[-+]?\d+)? ?[%\p{Sc}]?$/iu;

/** A cell's text before any quotes, with a guard against its being taken for a formula. */
export function csvText(value: JsonValue): string {
  if (value === null) return "";
  const text = typeof value === "string" ? value : stringifyJson(value);
  return !isJsonNumber(value) && FORMULA.test(text) && !AMOUNT.test(text) ? `'${text}` : text;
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
  // Only the sheet's XML, of which pack-workbook.ts makes a file.
  xlsx: {
    contentType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    head: sheetHead,
    between: "",
    tail: "</sheetData></worksheet>",
  },
} satisfies Record<FileFormat, Format>;

/** The response header that tells how many records follow. */
export const TOTAL_RECORDS_HEADER = "x-spindl-total-records";
