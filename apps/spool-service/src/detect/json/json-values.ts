import type { Spans } from "../detection.js";
import { searchRegions } from "../regions.js";
import {
  type Found,
  mapIndexes,
  type Recogniser,
  recordsAt,
  type Search,
  type Source,
  tablePath,
} from "../search.js";
import { areSimilar } from "../similar.js";
import { MIN_RECORDS, NEARLY_ALL } from "../thresholds.js";
import { searchEnvelope, searchString } from "./envelope.js";
import { soundLines, withoutNonFinite } from "./json-repairs.js";
import { Outline } from "./outline.js";
import { isContainer, QUOTE, SpanList, skipSpace, skipString, skipValue, unexpected } from "./scan.js";
import { keysAt, lineDoubts } from "./total-doubts.js";

/** Tells JSON from the log lines and code that also begin with a bracket. */
export function looksLikeJson(bytes: Buffer, at: number): boolean {
  const head = bytes.toString("latin1", at, at + 400);
  return /^(\{\s*["}]|\[\s*([[\]{"]|(-?[\d.eE+-]+|true|false|null)\s*(,|\]\s*$)))/.test(head);
}

export const malformed = (error: SyntaxError): string =>
  `This looks like JSON but is malformed (${error.message}), so it is kept as text.`;

const MAX_REMARK_BYTES = 2000; // Below the records: corpus/tables/jsonl-closing-remark.

/** A few values that are not records of one kind, and are mostly tables, are results side by side. */
function sideBySide(source: Source, { starts, ends }: Spans, search: Search): Found | undefined {
  const { bytes } = source;
  if (starts.length >= MIN_RECORDS || areSimilar(Array.from(starts, (start) => keysAt(bytes, start))))
    return undefined;
  const found = searchRegions(source, search, [
    () => mapIndexes(starts.length, (index) => [starts[index] as number, ends[index] as number]),
  ]);
  const held = found?.tables.reduce((sum, table) => sum + table.bytes, 0) ?? 0;
  // JSON Lines may hold short arrays of scalars, each of which is a row.
  return held > Math.max(bytes.length / 2, search.textBytes) ? found : undefined;
}

/** One JSON value, or several in a row: JSON Lines, or a text block for each record. */
export const jsonValues: Recogniser = (source, search) => {
  const { bytes, path } = source;
  const start = skipSpace(bytes, 0);
  if (bytes[start] === QUOTE) {
    try {
      if (skipSpace(bytes, skipString(bytes, start)) < bytes.length) return undefined;
      return searchString(JSON.parse(bytes.toString()), path, search);
    } catch (error) {
      if (error instanceof SyntaxError) return undefined;
      throw error;
    }
  }
  if (!looksLikeJson(bytes, start)) return undefined;
  try {
    return searchValues(source, start, search);
  } catch (error) {
    // Lines that are cut off also add up to a nesting that is too deep.
    const found = withoutNonFinite(source, search) ?? soundLines(source, search.tableBytes);
    if (found) return found;
    throw error;
  }
};

function searchValues(source: Source, start: number, search: Search): Found | undefined {
  const { bytes, path } = source;
  const first = new Outline(bytes, start);
  let at = skipSpace(bytes, first.end);
  if (at === bytes.length) return searchEnvelope(first, source, search);

  const values = new SpanList();
  values.add(start, first.end);
  let largest = first.size;
  // Among many records, a scalar on a line of its own is a record too.
  const isRecord = (): boolean =>
    isContainer(bytes[at]) ||
    /^(null|true|false|-?\d[\d.e+-]*|".*")\r?(\n|$)/.test(bytes.toString("latin1", at, at + 4096));
  while (at < bytes.length && isRecord()) {
    const end = skipValue(bytes, at);
    values.add(at, end);
    largest = Math.max(largest, end - at);
    at = skipSpace(bytes, end);
  }
  if (values.length < MIN_RECORDS && at < bytes.length) return soundLines(source, search.tableBytes);
  if (values.length < MIN_RECORDS && largest > bytes.length * NEARLY_ALL) return undefined;
  // A closing remark may follow the records, but more records after it mean a broken line.
  const remark = bytes.toString("utf8", at, at + MAX_REMARK_BYTES);
  if (bytes.length - at > MAX_REMARK_BYTES || /[{[]\s*"/.test(remark)) throw unexpected(bytes, at);

  if (bytes.length <= search.tableBytes && !search.isLong(tablePath(path), values.length))
    return { tables: [] };
  const spans = values.finish();
  const records = recordsAt(source, spans);
  const doubts = lineDoubts(bytes, spans);
  return (
    sideBySide(source, spans, search) ?? {
      tables: [{ path: tablePath(path), shape: "jsonl", bytes: at, records, doubts }],
      rest: remark ? { text: remark.trim() } : undefined,
    }
  );
}
