// Finds literal text, and gives each match with the lines around it.
import type { Passage } from "@spindl/contracts";
import type { LineRange } from "./line-range.js";
import { eachLine, type Lines, partOfLine } from "./lines.js";

/** A longer line is shown in parts, and each occurrence in it is a match of its own. */
export const LONG_LINE_CHARS = 2000;
const CHARS_BEFORE = 80;
const CHARS_AFTER = 200;
const CONTEXT_LINE_CHARS = 300;
const MAX_PAGE_MATCHES = 1000;

/** Lines to search. */
export interface Searched extends LineRange {
  lines: Lines;
  cell?: Passage["cell"];
}

export interface Match {
  source: Searched;
  line: number;
  text: string;
  start: number;
  end: number;
}

function* eachMatch(sources: Iterable<Searched>, pattern: RegExp): Iterable<Match> {
  for (const source of sources) {
    for (const [line, text] of eachLine(source.lines, source.first, source.last)) {
      pattern.lastIndex = 0;
      for (let found = pattern.exec(text); found; found = pattern.exec(text)) {
        yield { source, line, text, start: found.index, end: pattern.lastIndex };
        if (text.length <= LONG_LINE_CHARS) break;
      }
    }
  }
}

/** The lines around a match that lie after line `above` and before line `below`. */
export function passageOf(
  { source, line, text, start, end }: Match,
  context: number,
  above = 0,
  below = source.lines.total + 1,
): Passage {
  const around = (first: number, last: number): Passage["lines"] =>
    [...eachLine(source.lines, first, last)].map(([at, near]) => partOfLine(at, near, 0, CONTEXT_LINE_CHARS));
  const isLong = text.length > LONG_LINE_CHARS;
  const part = partOfLine(
    line,
    text,
    isLong ? start - CHARS_BEFORE : 0,
    isLong ? end + CHARS_AFTER : Infinity,
  );
  const lines = [
    ...around(Math.max(line - context, above + 1), line - 1),
    { ...part, match: start - part.from },
    ...around(line + 1, Math.min(line + context, below - 1)),
  ];
  return { ...(source.cell && { cell: source.cell }), lines };
}

export interface MatchPage {
  passages: Passage[];
  total: number;
  /** Whether some line counts more than once. */
  repeatsLines: boolean;
}

/** The matches after the first `offset`, in about `length` characters. No match is another's context. */
export function findMatches(
  sources: Iterable<Searched>,
  pattern: RegExp,
  { offset, length, context }: { offset: number; length: number; context: number },
): MatchPage {
  const page: MatchPage = { passages: [], total: 0, repeatsLines: false };
  let room = length;
  let previous: Match | undefined;
  /** The last line that the next passage must not show again. */
  let above = 0;

  // A passage is made once the next match is known, as its context ends there.
  function settle(match: Match, next?: Match): void {
    const neighbour = next?.source === match.source ? next : undefined;
    page.repeatsLines ||= neighbour?.line === match.line;
    const isWanted = page.total++ >= offset && room > 0 && page.passages.length < MAX_PAGE_MATCHES;
    const passage = isWanted ? passageOf(match, context, above, neighbour?.line) : undefined;
    if (passage) page.passages.push(passage);
    for (const { text } of passage?.lines ?? []) room -= text.length + 1;
    above = neighbour ? (passage?.lines.at(-1) ?? match).line : 0;
  }

  for (const match of eachMatch(sources, pattern)) {
    if (previous) settle(previous, match);
    previous = match;
  }
  if (previous) settle(previous);
  return page;
}
