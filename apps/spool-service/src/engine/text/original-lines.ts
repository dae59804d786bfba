import { lineSpans } from "../../detect/text/lines.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { type Lines, splitLines } from "./lines.js";

const CHUNK_BYTES = 256 * 1024;

/** Whole lines: their place in the text, and their numbers. */
interface Chunk {
  start: number;
  end: number;
  first: number;
  last: number;
}

export interface OriginalLines extends Lines {
  /** The bytes of its longest line. UTF-16, which has no lines to read here, counts as one. */
  longest: number;
}

/** At least one line, and no part of one. */
function wholeLinesAt(table: Table, start: number): Buffer {
  for (let size = CHUNK_BYTES; ; size *= 4) {
    const end = Math.min(start + size, table.textBytes);
    const bytes = table.readText(start, end);
    const length = end === table.textBytes ? bytes.length : bytes.lastIndexOf("\n") + 1;
    if (length > 0) return bytes.subarray(0, length);
  }
}

/** The lines of a result's original text, which may be too large to hold. */
export const originalLines = whileOpen((table: Table): OriginalLines => {
  const chunks: Chunk[] = [];
  let total = 0;
  let longest = 0;
  for (let start = 0; start < table.textBytes; ) {
    const bytes = wholeLinesAt(table, start);
    const first = total + 1;
    for (const [from, to] of lineSpans(bytes)) {
      total++;
      longest = Math.max(longest, to - from);
    }
    if (bytes.includes(0)) longest = table.textBytes;
    chunks.push({ start, end: start + bytes.length, first, last: total });
    start += bytes.length;
  }

  let recent: { chunk: Chunk; lines: string[] } | undefined;
  function linesOf(chunk: Chunk): string[] {
    if (recent?.chunk !== chunk)
      recent = { chunk, lines: splitLines(table.readText(chunk.start, chunk.end).toString()) };
    return recent.lines;
  }
  const slice = (first: number, last: number): string[] =>
    chunks
      .filter((chunk) => chunk.last >= first && chunk.first <= last)
      .flatMap((chunk) => linesOf(chunk).slice(Math.max(0, first - chunk.first), last - chunk.first + 1));
  return { total, longest, slice };
});
