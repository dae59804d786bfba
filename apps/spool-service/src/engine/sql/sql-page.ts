import {
  checkLimit,
  type JsonValue,
  nextOffset,
  type Parsed,
  type SqlAnswer,
  type sqlRequest,
} from "@spindl/contracts";
import { isTimeReading } from "../../reading/reading.js";
import type { StoredColumn } from "../store/format.js";
import type { OpenSelect } from "./open-select.js";

/** Counting this many more cells one by one is quicker than running the statement a second time. */
const COUNTED_CELLS = 20_000;
const NUMBER_CHARS = 2;

function charsOf(row: unknown[]): number {
  const lengthOf = (value: unknown): number =>
    typeof value === "string" || Buffer.isBuffer(value) ? value.length + 1 : NUMBER_CHARS;
  return row.reduce((sum: number, value) => sum + lengthOf(value), 0);
}

function isChanged({ path = [], reading }: Partial<StoredColumn> = {}): boolean {
  const isSpelledSo = isTimeReading(reading) && reading.verbatim && reading.missing.length === 0;
  return path.length > 1 || (reading !== undefined && !isSpelledSo);
}

export function sqlPage(
  select: OpenSelect,
  { offset, limit, max_chars, tell_changes }: Parsed<typeof sqlRequest>,
): SqlAnswer {
  const { columns, notes, isRandom } = select;
  const rows: JsonValue[][] = [];
  const skipped = isRandom ? 0 : offset;
  const countedRows = isRandom ? Infinity : COUNTED_CELLS / columns.length;
  let seen = skipped;
  let chars = 0;
  let isCounted = true;
  for (const row of select.rows(skipped)) {
    if (seen++ < offset) continue;
    if (rows.length < limit && chars < max_chars) {
      const size = charsOf(row);
      checkLimit("row_chars", size, "Select a part of a long value, with substr().");
      chars += size;
      rows.push(select.convert(row));
    } else if (seen - offset - rows.length > countedRows) {
      isCounted = false;
      break;
    }
  }
  const isPastEnd = skipped > 0 && rows.length === 0;
  const total_rows = isCounted && !isPastEnd ? seen : select.count();
  const changes = tell_changes && { changed: columns.filter((_, index) => isChanged(select.origins[index])) };
  return {
    columns,
    rows,
    total_rows,
    next_offset: nextOffset(offset, rows.length, total_rows),
    notes,
    ...changes,
  };
}
