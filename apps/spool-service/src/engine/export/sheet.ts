// Rows as the XML of a workbook's sheet. A text is always a cell of text, so none can be taken for a formula.
import { checkLimit, isJsonNumber, type JsonValue, stringifyJson } from "@spindl/contracts";
import { DAY_MS, UNIX_EPOCH } from "../../attachments/number-formats.js";
import { isTimeReading } from "../../reading/reading.js";
import type { StoredColumn } from "../store/format.js";

export const XML_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
export const SHEET_NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

/** A cell's style is its format's place in this list. */
export const CELL_FORMATS = {
  plain: "General",
  percent: "0.00%",
  date: "yyyy-mm-dd",
  time: "yyyy-mm-dd hh:mm:ss",
  utc: "yyyy-mm-dd hh:mm:ss &quot;UTC&quot;",
};
const STYLES = Object.keys(CELL_FORMATS);

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d(?:\.\d{1,3})?)(Z)?)?$/;
/** Spreadsheets disagree about the days before this one. */
const FIRST_DAY = "1900-03-01";
/** What XML cannot hold or would change, and a text that looks like the escape for that. */
const UNWRITABLE = /[^\t\n -\ufffd]|_(?=x[\da-f]{4}_)/gi;

const INSTEAD = "Export it as CSV instead.";

function textCell(text: string): string {
  checkLimit("sheet_cell_chars", text.length, INSTEAD);
  const xml = text
    .replace(UNWRITABLE, (char) => `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`)
    .replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
  return `t="inlineStr"><is><t xml:space="preserve">${xml}</t></is>`;
}

const numberCell = (number: number, format: keyof typeof CELL_FORMATS): string =>
  `s="${STYLES.indexOf(format)}"><v>${number}</v>`;

function timeCell(text: string): string | undefined {
  const [, day = "", clock, zone] = ISO_TIME.exec(text) ?? [];
  if (day < FIRST_DAY) return undefined;
  const time = new Date(`${day}T${clock ?? "00:00:00"}Z`);
  if (!time.toJSON()?.startsWith(day)) return undefined;
  return numberCell(time.getTime() / DAY_MS + UNIX_EPOCH[1900], zone ? "utc" : clock ? "time" : "date");
}

/** What follows a cell's address. `column` is the spool's column that it comes from, if any. */
function cellXml(value: JsonValue, column: StoredColumn | undefined): string {
  const reading = column?.reading;
  if (typeof value === "boolean") return `t="b"><v>${Number(value)}</v>`;
  if (typeof value === "string")
    return ((!column || isTimeReading(reading)) && timeCell(value)) || textCell(value);
  // A spreadsheet keeps 15 digits, so a longer id stays whole only as text.
  const isLong = isJsonNumber(value) && /^-?\d{16,}$/.test(stringifyJson(value));
  if (typeof value !== "number" || isLong) return textCell(stringifyJson(value));
  const isPercent = reading?.type === "number" && reading.unit === "%";
  return isPercent
    ? numberCell(Number((value / 100).toPrecision(15)), "percent")
    : numberCell(value, "plain");
}

const letters = (index: number): string =>
  (index < 26 ? "" : letters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));

export function checkSheetSize(records: number, columns: number): void {
  checkLimit("sheet_rows", records, INSTEAD);
  checkLimit("sheet_columns", columns, INSTEAD);
}

/** `record` counts from 1, below the header. */
export function sheetRow(values: JsonValue[], record: number, columns: (StoredColumn | undefined)[]): string {
  checkSheetSize(record, values.length);
  const cells = values.map((value, index) =>
    value === null ? "" : `<c r="${letters(index)}${record + 1}" ${cellXml(value, columns[index])}</c>`,
  );
  return `<row r="${record + 1}">${cells.join("")}</row>`;
}

export function sheetHead(names: string[]): string {
  const cells = names.map((name, index) => `<c r="${letters(index)}1" ${textCell(name)}</c>`);
  // In a narrower column, a time shows as ####.
  const widths = `<cols><col min="1" max="${Math.max(1, names.length)}" width="22" customWidth="1"/></cols>`;
  return `${XML_HEAD}<worksheet ${SHEET_NAMESPACE}>${widths}<sheetData><row r="1">${cells.join("")}</row>`;
}
