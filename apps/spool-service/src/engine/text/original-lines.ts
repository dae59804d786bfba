import { lineSpans } from "../../detect/text/lines.js";
import { type OpenResult, whileOpen } from "../store/open-result.js";
import { type Lines, splitLines } from "./lines.js";

const CHUNK_BYTES = 256 * 1024;

/** Whole lines: their place in the source file, and their numbers. */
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
function wholeLinesAt(result: OpenResult, start: number): Buffer {
  for (let size = CHUNK_BYTES; ; size *= 4) {
    const end = Math.min(start + size, result.originalBytes);
    const bytes = result.read(start, end);
    const length = end === result.originalBytes ? bytes.length : bytes.lastIndexOf("\n") + 1;
    if (length > 0) return bytes.subarray(0, length);
  }
}

/** The lines of a result's original text, which may be too large to hold. */
export const originalLines = whileOpen((result: OpenResult): OriginalLines => {
  const chunks: Chunk[] = [];
  let total = 0;
  let longest = 0;
  for (let start = 0; start < result.originalBytes; ) {
    const bytes = wholeLinesAt(result, start);
    const first = total + 1;
    for (const [from, to] of lineSpans(bytes)) {
      total++;
      longest = Math.max(longest, to - from);
    }
    if (bytes.includes(0)) longest = result.originalBytes;
    chunks.push({ start, end: start + bytes.length, first, last: total });
    start += bytes.length;
  }

  let recent: { chunk: Chunk; lines: string[] } | undefined;
  function linesOf(chunk: Chunk): string[] {
    if (recent?.chunk !== chunk)
      recent = { chunk, lines: splitLines(result.read(chunk.start, chunk.end).toString()) };
    return recent.lines;
  }
  const slice = (first: number, last: number): string[] =>
    chunks
      .filter((chunk) => chunk.last >= first && chunk.first <= last)
      .flatMap((chunk) => linesOf(chunk).slice(Math.max(0, first - chunk.first), last - chunk.first + 1));
  return { total, longest, slice };
});
