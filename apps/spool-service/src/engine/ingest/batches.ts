// Records are read a batch at a time, so that memory stays small and their cells are cheap to collect.
import { readSync, writeFileSync } from "node:fs";
import { checkLimit } from "@spindl/contracts";
import type { Spans } from "../../detect/detection.js";
import { isSpace, skipSpace } from "../../detect/json/scan.js";
import { lineSpans } from "../../detect/text/lines.js";
import { checkRoom } from "../../failures.js";

export interface Batch {
  bytes: Buffer;
  /** Where the bytes stand in the source file. */
  offset: number;
  /** The start and the end of each record in the bytes, in turn. */
  spans: number[];
}

const BATCH_BYTES = 48 * 1024;

/** Records that stand in the original. */
export function* spanBatches(bytes: Buffer, { starts, ends }: Spans): Iterable<Batch> {
  for (let next = 0; next < starts.length; ) {
    const offset = starts[next] as number;
    const spans: number[] = [];
    do spans.push((starts[next] as number) - offset, (ends[next] as number) - offset);
    while (++next < starts.length && (ends[next] as number) - offset < BATCH_BYTES);
    yield { bytes: bytes.subarray(offset, ends[next - 1]), offset, spans };
  }
}

/** Records' texts, each followed by a line break. */
export function batchOf(texts: string[], offset: number): Batch {
  const joined = `${texts.join("\n")}\n`;
  const bytes = Buffer.from(joined);
  const isAscii = bytes.length === joined.length;
  const spans: number[] = [];
  let start = 0;
  for (const text of texts) {
    const end = start + (isAscii ? text.length : Buffer.byteLength(text));
    spans.push(start, end);
    start = end + 1;
  }
  return { bytes, offset, spans };
}

/** The source file, open for appending. */
export interface SourceFile {
  fd: number;
  readonly size: number;
  /** Its size before anything was appended, if anything was. */
  uploaded?: number;
  room?: number;
}

/** Gives the file's new size. */
export function append(file: SourceFile, bytes: Buffer): number {
  const size = file.size + bytes.length;
  checkLimit("stream_bytes", size);
  checkRoom(size, file.room);
  file.uploaded ??= size - bytes.length;
  writeFileSync(file.fd, bytes);
  return size;
}

/** Records that were derived from the original. They are appended to the source file. */
export function* appendedBatches(file: SourceFile, records: Iterable<string>): Iterable<Batch> {
  let texts: string[] = [];
  let chars = 0;
  function flush(): Batch {
    const batch = batchOf(texts, file.size);
    append(file, batch.bytes);
    texts = [];
    chars = 0;
    return batch;
  }
  for (const text of records) {
    texts.push(text);
    chars += text.length;
    if (chars >= BATCH_BYTES) yield flush();
  }
  if (texts.length > 0) yield flush();
}

function filledLines(bytes: Buffer): number[] {
  const spans: number[] = [];
  for (let [start, end] of lineSpans(bytes)) {
    while (end > start && isSpace(bytes[end - 1])) end--;
    if (end > start) spans.push(skipSpace(bytes, start), end);
  }
  return spans;
}

/** A source file of one JSON value to a line, which is never whole in memory. */
export function* lineBatches({ fd, size }: SourceFile): Iterable<Batch> {
  for (let offset = 0, room = BATCH_BYTES; offset < size; ) {
    const buffer = Buffer.allocUnsafe(room);
    const read = buffer.subarray(0, readSync(fd, buffer, 0, room, offset));
    const bytes = offset + read.length >= size ? read : read.subarray(0, read.lastIndexOf("\n") + 1);
    if (bytes.length === 0) checkLimit("upload_bytes", room, "One record of the stream is too long.");
    else yield { bytes, offset, spans: filledLines(bytes) };
    room = bytes.length === 0 ? room * 2 : BATCH_BYTES;
    offset += bytes.length;
  }
}
