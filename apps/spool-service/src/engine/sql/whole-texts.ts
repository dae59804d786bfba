// The functions that give a whole file's text, for a tool that writes one: original() and to_csv().
import { isUtf8 } from "node:buffer";
import { type JsonValue, parseJson } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { compact, skipString, skipValue } from "../../detect/json/scan.js";
import { csvText } from "../export/formats.js";
import { queryError, quote } from "../query/query-error.js";
import type { Table } from "../store/open-result.js";

export const WHOLE_TEXT_FUNCTIONS = ["original", "to_csv"];

type Spools = { spoolId: string; table: Table }[];
type Members = Map<string, JsonValue>;

function originalText(spools: Spools, id: unknown): string {
  const result = spools.find(({ spoolId }) => spoolId === String(id).toLowerCase())?.table.result;
  // Access was checked for the spools that the statement names, so it can have no other.
  if (!result) {
    throw queryError(
      `original() takes a spool_id that is written out, but got ${quote(String(id))}.`,
      "Write it as original('s0123456789abcd').",
    );
  }
  const bytes = result.read(0, result.originalBytes);
  if (!isUtf8(bytes)) throw queryError(`The original of ${id} is not UTF-8, so no text would be exact.`);
  return bytes.toString();
}

/** In the order in which they were written. A parsed object would put a key such as "2024" first. */
function membersOf(json: unknown): Members {
  if (typeof json !== "string" || !isObjectText(json))
    throw queryError("to_csv() takes an object for each row.", "Write to_csv(json_object('name', name, …)).");
  const bytes = Buffer.from(compact(Buffer.from(json)));
  const members: Members = new Map();
  for (let at = 1; at < bytes.length - 1; ) {
    const colon = skipString(bytes, at);
    const end = skipValue(bytes, colon + 1);
    const key: string = JSON.parse(bytes.toString("utf8", at, colon));
    if (members.has(key)) throw queryError(`to_csv() got the key ${quote(key)} twice in one row.`);
    members.set(key, parseJson(bytes.toString("utf8", colon + 1, end)));
    at = end + 1;
  }
  return members;
}

function isObjectText(text: string): boolean {
  try {
    return /^\s*\{/.test(text) && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/** A reader may trim the space around a bare cell. */
const NEEDS_QUOTES = /[",\r\n]|^\s|\s$/;

function csvLine(values: JsonValue[]): string {
  const cells = values
    .map(csvText)
    .map((text) => (NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text));
  // A lone empty cell is quoted, as readers skip an empty line.
  return `${cells.join(",") || '""'}\n`;
}

/** `tidy` takes the noise of arithmetic out of a number, as in an answer. */
function csvOf(rows: Members[], tidy: (number: number) => JsonValue): string | null {
  if (rows.length === 0) return null;
  const keys = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const cell = (value: JsonValue = null): JsonValue => (typeof value === "number" ? tidy(value) : value);
  return csvLine(keys) + rows.map((row) => csvLine(keys.map((key) => cell(row.get(key))))).join("");
}

/** `spools` are all that the statement names, in `original('s…')` too. */
export function addWholeTextFunctions(
  db: Database,
  spools: Spools,
  tidy: (number: number) => JsonValue,
): void {
  db.function("original", { deterministic: true }, (id: unknown) => originalText(spools, id));
  const toCsv = {
    start: (): Members[] => [],
    step: (rows: Members[], json: unknown) => void (json === null || rows.push(membersOf(json))),
    result: (rows: Members[]) => csvOf(rows, tidy),
  };
  db.aggregate("to_csv", toCsv as Parameters<Database["aggregate"]>[1]);
}
