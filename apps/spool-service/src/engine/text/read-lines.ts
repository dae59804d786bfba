// Answers a read request that asks for numbered lines.
import {
  type LinesAnswer,
  literalPattern,
  nextOffset,
  type Parsed,
  type readRequest,
} from "@spindl/contracts";
import { bestPassages } from "./best-passages.js";
import { sliceOfRange } from "./line-range.js";
import type { Lines } from "./lines.js";
import { findMatches, LONG_LINE_CHARS, type Searched } from "./matches.js";

type Request = Parsed<typeof readRequest>;

export type LinesPage = Partial<LinesAnswer> & Pick<LinesAnswer, "passages"> & { next_offset: number | null };

/** `sources` is called a second time if the literal text is not found. */
export function searchLines(sources: () => Iterable<Searched>, request: Request): LinesPage {
  const { search = "", offset, context } = request;
  const { passages, total, repeatsLines } = findMatches(sources(), literalPattern(search), request);
  if (total > 0) {
    const notes = repeatsLines
      ? [`In a line of more than ${LONG_LINE_CHARS} characters, each occurrence counts as a match.`]
      : [];
    return { passages, total_matches: total, next_offset: nextOffset(offset, passages.length, total), notes };
  }

  const best = offset === 0 ? bestPassages(sources(), search, context) : [];
  const notes = [
    best.length > 0 && "No line has this exact text. These passages match its words best, the best first.",
    /[|^$]|\.[*+]|\\[bdsw]/.test(search) && "A search is literal text, not a regular expression.",
  ].filter((note) => note !== false);
  return { passages: best, total_matches: 0, next_offset: null, notes };
}

/** A range of one text's lines, or a search within that range. */
export function readLines(lines: Lines, request: Request): LinesPage {
  const { line: first = 1, lines: count = Infinity } = request;
  const range = { first, last: first + count - 1 };
  const total_lines = lines.total;
  if (request.search) return { ...searchLines(() => [{ lines, ...range }], request), total_lines };
  const { lines: shown, next_offset } = sliceOfRange(lines, range, request.offset, request.length);
  const notes = first > total_lines ? [`There is no line ${first}: the text has ${total_lines}.`] : [];
  return { passages: [{ lines: shown }], next_offset, total_lines, notes };
}
