import type { TextLine } from "@spindl/contracts";
import { eachLine, type Lines, partOfLine } from "./lines.js";

/** What a line's number adds to it, roughly. */
const NUMBER_CHARS = 6;

export interface LineRange {
  first: number;
  last: number;
}

/**
 * About `length` characters of a range, after the first `offset`, where a line break counts as one. The
 * slice ends with a whole line, unless its first is too long.
 */
export function sliceOfRange(
  source: Lines,
  { first, last }: LineRange,
  offset: number,
  length: number,
): { lines: TextLine[]; next_offset: number | null } {
  const lines: TextLine[] = [];
  let start = 0;
  let room = length;
  for (const [line, text] of eachLine(source, first, last)) {
    const from = Math.max(0, offset - start);
    if (from <= text.length) {
      if (lines.length > 0 && text.length > room) return { lines, next_offset: start };
      const part = partOfLine(line, text, from, from + room);
      lines.push(part);
      const end = part.from + part.text.length;
      if (end < text.length) return { lines, next_offset: start + end };
      room -= part.text.length + NUMBER_CHARS;
    }
    start += text.length + 1;
  }
  return { lines, next_offset: null };
}
