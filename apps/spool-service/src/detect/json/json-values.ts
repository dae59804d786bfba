import { type Recogniser, recordsAt, tablePath } from "../search.js";
import { searchEnvelope, searchString } from "./envelope.js";
import { Outline } from "./outline.js";
import { isContainer, QUOTE, SpanList, skipSpace, skipString, skipValue, unexpected } from "./scan.js";

/** Tells JSON from the log lines and code that also begin with a bracket. */
export function looksLikeJson(bytes: Buffer, at: number): boolean {
  const head = bytes.toString("latin1", at, at + 400);
  return /^(\{\s*["}]|\[\s*([[\]{"]|(-?[\d.eE+-]+|true|false|null)\s*(,|\]\s*$)))/.test(head);
}

export const malformed = (error: SyntaxError): string =>
  `This looks like JSON but is malformed (${error.message}), so it is kept as text.`;

/** With fewer values than this, one that is most of the text is an envelope beside other blocks. */
const FEW_VALUES = 5;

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
  if (values.length < FEW_VALUES && (at < bytes.length || largest > bytes.length * 0.8)) return undefined;
  // A closing remark may follow the records, but more records after it mean a broken line.
  const remark = bytes.toString("utf8", at, at + 2000);
  if (bytes.length - at > 2000 || /[{[]\s*"/.test(remark)) throw unexpected(bytes, at);

  if (bytes.length <= search.tableBytes && !search.isLong(tablePath(path), values.length))
    return { tables: [] };
  const records = recordsAt(source, values.finish());
  return {
    tables: [{ path: tablePath(path), shape: "jsonl", bytes: at, records }],
    rest: remark ? { text: remark.trim() } : undefined,
  };
};
