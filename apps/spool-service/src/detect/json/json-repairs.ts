// Two faults of JSON that cost a cell or a line, and so need not cost the table.

import {
  boundedProse,
  type Found,
  NAMED_ROWS,
  recordsAt,
  type Search,
  type Source,
  searchConverted,
  tablePath,
  withDoubt,
} from "../search.js";
import { lineSpans } from "../text/lines.js";
import { FEW, MIN_RECORDS } from "../thresholds.js";
import { isContainer, SpanList, skipSpace } from "./scan.js";
import { lineDoubts } from "./total-doubts.js";

/** Captures `NaN` and `Infinity`. Strings are matched first, so that those inside one are passed over. */
const NOT_FINITE = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|(NaN|-?Infinity)/g;
const MAX_BYTES = 128 * 1024 * 1024;

const NOT_FINITE_DOUBT = "NaN and Infinity are not JSON; they are read as null.";

/** Python writes `NaN` and `Infinity` into JSON. Undefined if there are none. */
export function withoutNonFinite(source: Source, search: Search): Found | undefined {
  const { bytes } = source;
  if (bytes.length > MAX_BYTES || !(bytes.includes("NaN") || bytes.includes("Infinity"))) return undefined;
  let replaced = 0;
  const json = bytes.toString().replace(NOT_FINITE, (token, word) => {
    if (!word) return token;
    replaced++;
    return "null";
  });
  return replaced > 0
    ? withDoubt(searchConverted(json, undefined, source, search), NOT_FINITE_DOUBT)
    : undefined;
}

function isRecord(bytes: Buffer, start: number, end: number): boolean {
  // Throwing is slow, so most faults are told by the line's ends.
  const ending = bytes.toString("latin1", Math.max(start, end - 9), end);
  if (!isContainer(bytes[start]) || !/[\]}]\s*$/.test(ending)) return false;
  try {
    JSON.parse(bytes.toString("utf8", start, end));
    return true;
  } catch {
    return false;
  }
}

/** JSON Lines of which a few are broken or cut off. Those become prose. */
export function soundLines(source: Source, tableBytes: number): Found | undefined {
  const { bytes, path } = source;
  if (bytes.length <= tableBytes) return undefined;
  const records = new SpanList();
  const broken: { number: number; text: Buffer }[] = [];
  let number = 0;
  for (const [from, end, next] of lineSpans(bytes)) {
    number++;
    const start = from + skipSpace(bytes.subarray(from, end), 0);
    if (start === end) continue;
    if (start === from && isRecord(bytes, start, end)) records.add(start, end);
    else if (broken.push({ number, text: bytes.subarray(from, next) }) > 100 + records.length)
      return undefined; // Bounds work.
  }
  if (records.length < MIN_RECORDS || broken.length > records.length * FEW) return undefined;
  const numbers = broken.slice(0, NAMED_ROWS).map((line) => line.number);
  const more = broken.length > NAMED_ROWS ? ` and ${broken.length - NAMED_ROWS} more` : "";
  const where = source.offset === 0 ? "" : " of their block";
  const note = `Not counted as records: line ${numbers.join(", ")}${more}${where}, cut off or malformed JSON.`;
  const { text, notes } = boundedProse(Buffer.concat(broken.map((line) => line.text)));
  const spans = records.finish();
  const doubts = [{ note }, ...lineDoubts(bytes, spans)];
  const table = { path: tablePath(path), shape: "jsonl", bytes: bytes.length, doubts };
  return { tables: [{ ...table, records: recordsAt(source, spans) }], rest: { text }, notes };
}
