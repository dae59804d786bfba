import { nextOffset, type Parsed, type ReadAnswer, type readRequest } from "@spindl/contracts";
import { compact } from "../../detect/json/scan.js";
import { asText } from "../cell.js";
import { type OpenResult, type Table, whileOpen } from "../store/open-result.js";
import { evaluate } from "./evaluate.js";
import { queryError, quote } from "./query-error.js";
import { parseReference } from "./reference.js";

type Request = Parsed<typeof readRequest>;

/** Text that may be too long to hold: its length, and a way to get a slice. */
type Sliceable = Pick<string, "length"> & { slice(from: number, to: number): string };

const CHUNK_BYTES = 512 * 1024;

/** The original, cut between characters into chunks whose lengths are known. */
const originalOf = whileOpen((result: OpenResult): Sliceable => {
  const chunks: { start: number; end: number; from: number; to: number }[] = [];
  let length = 0;
  for (let start = 0; start < result.originalBytes; ) {
    const bytes = result.read(start, Math.min(start + CHUNK_BYTES + 4, result.originalBytes));
    let size = Math.min(CHUNK_BYTES, bytes.length);
    while (size < bytes.length && ((bytes[size] as number) & 0xc0) === 0x80) size++;
    const chars = bytes.toString("utf8", 0, size).length;
    chunks.push({ start, end: start + size, from: length, to: length + chars });
    start += size;
    length += chars;
  }
  const slice = (from: number, to: number): string =>
    chunks
      .filter((chunk) => chunk.to > from && chunk.from < to)
      .map((chunk) =>
        result
          .read(chunk.start, chunk.end)
          .toString()
          .slice(Math.max(0, from - chunk.from), to - chunk.from),
      )
      .join("");
  return { length, slice };
});

function textOf(table: Table, { row, column }: Request): Sliceable {
  if (row === undefined) {
    if (column !== undefined) throw queryError("Reading a column needs a row.", "Give the record's _row.");
    return originalOf(table.result);
  }
  if (row > table.records) throw queryError(`There is no row ${row}: the spool has ${table.records}.`);
  if (column === undefined) return compact(table.recordBytes(row));
  const value = evaluate(parseReference(table, column), table.record(row), row);
  if (value === undefined)
    throw queryError(`Row ${row} has no ${quote(column)}.`, "Leave out the column to read the whole record.");
  return asText(value);
}

export function read(table: Table, request: Request): ReadAnswer {
  const { offset, length } = request;
  const whole = textOf(table, request);
  const ahead = whole.slice(offset, offset + length + 1);
  const splitsPair = (ahead.codePointAt(length - 1) ?? 0) > 0xffff;
  const text = ahead.slice(0, splitsPair ? length - 1 : length);
  return {
    text,
    offset,
    next_offset: nextOffset(offset, text.length, whole.length),
    total_chars: whole.length,
  };
}
