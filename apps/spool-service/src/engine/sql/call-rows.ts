// A statement's rows as the arguments of calls: all of them, from one run, with no value cut or rounded.
import { checkLimit, type JsonValue, type SqlAnswer } from "@spindl/contracts";
import { isIso } from "../../reading/calendar.js";
import { isTimeReading, readValue } from "../../reading/reading.js";
import { queryError, quote } from "../query/query-error.js";
import { cellChunks } from "../store/cells.js";
import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { fromCell } from "../values/cell.js";
import { asJson } from "./answer-values.js";
import type { OpenSelect } from "./open-select.js";

/** With its noise taken out, a number has at most this many digits, as 0.1 + 0.2 has. 1 / 3.0 has more, and stays. */
const SHORT_DIGITS = 13;

function exactly(raw: unknown, shown: JsonValue, column: string): JsonValue {
  if (Buffer.isBuffer(raw) || (typeof raw === "number" && !Number.isFinite(raw)))
    throw queryError(`The column ${quote(column)} holds a blob or an infinity, which JSON cannot carry.`);
  const isRounded = typeof shown === "number" && Number(shown.toPrecision(SHORT_DIGITS)) !== shown;
  return typeof raw === "number" && isRounded ? raw : shown;
}

/** How a column wrote each of these values. A date that was not in ISO 8601 is of more use as SQL has it. */
function spellingsOf(
  values: JsonValue[],
  origin: StoredColumn | undefined,
  tables: Table[],
): Record<string, string[]> {
  const table = origin && tables.find(({ columns }) => columns.includes(origin));
  if (!table || !origin.reading) return {};
  const { reading } = origin;
  const found = new Map(values.map((value) => [String(value), new Set<string>()]));
  for (const cells of cellChunks(table, origin)) {
    for (const sent of cells.map(fromCell)) {
      const read = readValue(sent, reading);
      if (read === null || (isTimeReading(reading) && !isIso(String(sent)))) continue;
      const ways = found.get(String(read));
      // Any way to write a time or a boolean means the same, but "1.1" and "1.10" may be two versions.
      if (ways && ways.size < (reading.type === "number" ? 2 : 1)) ways.add(String(sent));
    }
  }
  const differing = [...found].filter(([value, ways]) => [...ways].some((way) => way !== value));
  return Object.fromEntries(differing.map(([value, ways]) => [value, [...ways]]));
}

/** Beyond `limit` rows there are no calls, so it gives only their number. */
export function callRows(select: OpenSelect, tables: Table[], limit: number): SqlAnswer {
  const { columns, origins } = select;
  let rows: JsonValue[][] = [];
  let total_rows = 0;
  let chars = 0;
  for (const raw of select.rows(0)) {
    if (++total_rows > limit) break;
    for (const value of raw) chars += typeof value === "string" ? value.length : 0;
    checkLimit("upload_bytes", chars, "The arguments of all calls together may be as large as one result.");
    const shown = select.convert(raw);
    rows.push(columns.map((name, at) => asJson(exactly(raw[at], shown[at] ?? null, name), origins[at])));
  }
  if (total_rows > limit) [rows, total_rows] = [[], Math.max(total_rows, select.count())];
  const spellings = origins.map((origin, at) =>
    spellingsOf(
      rows.map((row) => row[at] ?? null),
      origin,
      tables,
    ),
  );
  return { columns, rows, total_rows, next_offset: null, notes: select.notes, spellings };
}
