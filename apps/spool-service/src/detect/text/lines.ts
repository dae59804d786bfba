import { checkLimit } from "@spindl/contracts";
import type { Doubt } from "../detection.js";
import { logWriter } from "../log/log-writer.js";
import { type Found, type Search, type Source, tablePath } from "../search.js";

const NEWLINE = 10;
const RETURN = 13;
const BATCH_BYTES = 16 * 1024;
const SAMPLE_RUNS = 100;
const RUN_BYTES = 20_000;
const RUN_LINES = 500;

/** Each line's start and end, without its line break, and where the next begins. */
export function* lineSpans(bytes: Buffer, from = 0): Generator<[start: number, end: number, next: number]> {
  for (let start = from; start < bytes.length; ) {
    const found = bytes.indexOf(NEWLINE, start);
    const end = found < 0 ? bytes.length : found;
    yield [start, found > start && bytes[end - 1] === RETURN ? end - 1 : end, end + 1];
    start = end + 1;
  }
}

/** Runs of lines from all over a text. Those of an ordinary one of up to 2 MB are all its lines. */
function sampleLines(bytes: Buffer): string[] {
  const sample: string[] = [];
  const stride = Math.ceil(bytes.length / SAMPLE_RUNS);
  for (let from = 0; from < bytes.length; from += stride) {
    const first = from === 0 ? 0 : bytes.indexOf(NEWLINE, from - 1) + 1;
    if (from > 0 && first === 0) break;
    let taken = 0;
    for (const [start, end] of lineSpans(bytes, first)) {
      if (start >= from + Math.min(stride, RUN_BYTES) || taken++ === RUN_LINES) break;
      sample.push(bytes.toString("utf8", start, Math.min(end, start + RUN_BYTES)));
    }
  }
  return sample;
}

/** Lines without their breaks. Decoding many at once is quicker than one by one. */
function* lineBatches(bytes: Buffer): Iterable<string[]> {
  for (let start = 0; start < bytes.length; ) {
    const found = bytes.indexOf(NEWLINE, start + BATCH_BYTES);
    const end = found < 0 ? bytes.length : found + 1;
    const text = bytes.toString("utf8", start, end);
    const batch = text.split(text.includes("\r") ? /\r?\n/ : "\n");
    if (text.endsWith("\n")) batch.pop();
    yield batch;
    start = end;
  }
}

/** A line as a JSON string. Most need no escape, and finding that out is far quicker than `JSON.stringify`. */
const quoted = (text: string): string =>
  /[^ !#-[\]-\uffff]/.test(text) ? JSON.stringify(text) : `"${text}"`;

/** Any text, as records of `line` and `text`. Those of a log have more. */
export function lines({ bytes, path }: Source): Found {
  const doubts: Doubt[] = [];
  function* records(): Iterable<string> {
    const logMembers = logWriter(sampleLines(bytes), doubts);
    let line = 0;
    for (const batch of lineBatches(bytes)) {
      checkLimit("records", line + batch.length);
      for (const text of batch) {
        line++;
        yield `{"line":${line},"text":${quoted(text)}${logMembers?.(line, text) ?? ""}}`;
      }
    }
  }
  const table = { path: tablePath(path), shape: "text", bytes: bytes.length, records: records(), doubts };
  return { tables: [{ ...table, lines: bytes }] };
}

/** The first release read these as tables, and every other text as lines. */
const FIRST_SHAPES = new Set([
  "text",
  "json",
  "jsonl",
  "map",
  "columns",
  "rows",
  "sheet",
  "python",
  "yaml",
  "markdown",
  "csv",
  "tsv",
]);

/** Adds the text's lines as a last table, for programs that query `line` and `text` of a result such as XML. */
export function withLinesKept(found: Found, source: Source, search: Search): Found {
  const wasTable = found.tables.some(({ shape, wasLines }) => FIRST_SHAPES.has(shape) && !wasLines);
  if (wasTable || !search.keepsLines) return found;
  // The tables already account for the text's bytes.
  const kept = lines(source).tables.map((table) => ({ ...table, bytes: 0 }));
  return { ...found, tables: [...found.tables, ...kept] };
}
