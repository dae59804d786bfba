import { checkLimit } from "@spindl/contracts";
import { type Found, type Source, tablePath } from "../search.js";

const NEWLINE = 10;
const RETURN = 13;

/** Each line's start and end, without its line break, and where the next begins. */
export function* lineSpans(bytes: Buffer, from = 0): Generator<[start: number, end: number, next: number]> {
  for (let start = from; start < bytes.length; ) {
    const found = bytes.indexOf(NEWLINE, start);
    const end = found < 0 ? bytes.length : found;
    yield [start, found > start && bytes[end - 1] === RETURN ? end - 1 : end, end + 1];
    start = end + 1;
  }
}

/** Any text, as records of `line` and `text`. */
export function lines({ bytes, path }: Source): Found {
  function* records(): Iterable<string> {
    let line = 0;
    for (const [start, end] of lineSpans(bytes)) {
      checkLimit("records", ++line);
      yield `{"line":${line},"text":${JSON.stringify(bytes.toString("utf8", start, end))}}`;
    }
  }
  return { tables: [{ path: tablePath(path), shape: "text", bytes: bytes.length, records: records() }] };
}
