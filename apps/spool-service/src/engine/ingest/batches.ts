// Records are parsed a batch at a time, so that memory stays small and the objects die young.
import { readSync, writeFileSync } from "node:fs";
import { checkLimit, type JsonValue, parseJson, SpoolError } from "@spindl/contracts";
import type { Spans } from "../../detect/detection.js";
import { COMMA, skipSpace, skipValue } from "../../detect/json/scan.js";
import { lineSpans } from "../../detect/text/lines.js";

export interface Batch {
  records: JsonValue[];
  /** The start and the end of each record in the source file, in turn. */
  spans: number[];
}

const BATCH_BYTES = 128 * 1024;
const READ_BYTES = 256 * 1024;

function parseBatch(list: string, spans: number[]): Batch {
  const records = parseJson(`[${list}]`) as JsonValue[];
  if (records.length * 2 !== spans.length) throw new SyntaxError("a record holds more than one value");
  return { records, spans };
}

/** Records that stand in the original. */
export function* spanBatches(bytes: Buffer, { starts, ends }: Spans): Iterable<Batch> {
  const isArray = starts.length > 1 && bytes[skipSpace(bytes, ends[0] as number)] === COMMA;
  for (let next = 0; next < starts.length; ) {
    const from = starts[next] as number;
    const spans: number[] = [];
    const texts: string[] = [];
    do {
      spans.push(starts[next] as number, ends[next] as number);
      if (!isArray) texts.push(bytes.toString("utf8", starts[next], ends[next]));
    } while (++next < starts.length && (ends[next] as number) - from < BATCH_BYTES);
    yield parseBatch(isArray ? bytes.toString("utf8", from, ends[next - 1]) : texts.join(), spans);
  }
}

/** The source file, open for appending, and its size. */
export interface SourceFile {
  fd: number;
  size: number;
}

/** Records that were derived from the original. They are appended to the source file, one to a line. */
export function* appendedBatches(file: SourceFile, records: Iterable<string>): Iterable<Batch> {
  let texts: string[] = [];
  let spans: number[] = [];
  let end = file.size;
  function flush(): Batch {
    checkLimit("stream_bytes", end);
    writeFileSync(file.fd, `${texts.join("\n")}\n`);
    file.size = end;
    const batch = parseBatch(texts.join(), spans);
    texts = [];
    spans = [];
    return batch;
  }
  for (const text of records) {
    const start = end;
    end += Buffer.byteLength(text) + 1;
    texts.push(text);
    spans.push(start, end - 1);
    if (end - file.size >= BATCH_BYTES) yield flush();
  }
  if (texts.length > 0) yield flush();
}

function parseLines(bytes: Buffer, offset: number): Batch {
  const texts: string[] = [];
  const spans: number[] = [];
  for (const [from, to] of lineSpans(bytes)) {
    const start = skipSpace(bytes, from);
    if (start >= to) continue;
    const end = skipValue(bytes, start);
    if (end > to || skipSpace(bytes, end) < to)
      throw new SyntaxError(`see the line at byte ${offset + from}`);
    texts.push(bytes.toString("utf8", start, end));
    spans.push(offset + start, offset + end);
  }
  return parseBatch(texts.join(), spans);
}

/** A source file of one JSON value to a line, which is never whole in memory. */
export function* lineBatches({ fd, size }: SourceFile): Iterable<Batch> {
  let buffer = Buffer.allocUnsafe(READ_BYTES);
  for (let offset = 0; offset < size; ) {
    const read = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, offset));
    const length = offset + read.length >= size ? read.length : read.lastIndexOf("\n") + 1;
    if (length === 0) {
      checkLimit("upload_bytes", buffer.length, "One record of the stream is too long.");
      buffer = Buffer.allocUnsafe(buffer.length * 2);
      continue;
    }
    try {
      yield parseLines(read.subarray(0, length), offset);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw new SpoolError(
        "VALIDATION_ERROR",
        `Each line of a stream must be one JSON value: ${error.message}.`,
      );
    }
    offset += length;
  }
}
