// What both profiles' summaries show of a spool of lines.
import {
  groupBy,
  type Heading,
  type LogProfile,
  markedText,
  type TextLine,
  type TextProfile,
} from "@spindl/contracts";
import { narrowed } from "./passages.js";
import { cutText, shortenText } from "./shorten.js";

/** How much of a text is shown. */
export interface TextPlan {
  /** Characters of its end. Its beginning gets somewhat fewer. */
  ends: number;
  headings: number;
  /** Of the severe patterns, and two fewer of the commonest. */
  patterns: number;
}

export const WHOLE_TEXT: TextPlan = { ends: 240, headings: 80, patterns: 8 };

const PATTERN_CHARS = 90;
const LEVEL_CHARS = 20;
/** How many headings a lean outline has. */
const OUTLINE = { least: 5, usual: 25, most: 60 };

const headingLine = ({ line, depth, title }: Heading): string => `${line}:${"#".repeat(depth)} ${title}`;
const numbered = (line: TextLine): string => `${line.line}:${markedText(line)}`;

/** The first of some lines, and as many more as fit. */
function within(lines: TextLine[], chars: number): TextLine[] {
  let room = chars;
  return lines.filter(({ text }, index) => {
    room -= text.length;
    return chars > 0 && (index === 0 || room >= 0);
  });
}

function tailOf(line: TextLine, chars: number): TextLine {
  const skipped = cutText(line.text, Math.max(0, line.text.length - chars)).length;
  return { ...line, text: line.text.slice(skipped), from: line.from + skipped };
}

/** The first and the last lines, numbered as spooler_read gives them. */
export function endsOf(
  { beginning, end }: TextProfile,
  { ends }: TextPlan,
): Record<"beginning" | "end", string[]> {
  const chars = Math.floor(ends * 0.6);
  return {
    beginning: within(beginning, chars).map((line) => numbered(narrowed(line, chars))),
    end: within(end.toReversed(), ends)
      .map((line) => numbered(tailOf(line, ends)))
      .reverse(),
  };
}

/** The shallowest headings, in their own order. */
export function outlineOf({ outline }: TextProfile, plan: TextPlan): string[] {
  return (outline?.headings ?? [])
    .toSorted((a, b) => a.depth - b.depth)
    .slice(0, plan.headings)
    .sort((a, b) => a.line - b.line)
    .map(headingLine);
}

/** At most `count` headings, each about as many lines after the last. */
function spread(headings: Heading[], count: number): Heading[] {
  if (headings.length <= count) return headings;
  const first = headings[0]?.line ?? 0;
  const step = ((headings.at(-1)?.line ?? 0) - first) / Math.max(1, count - 1);
  const chosen = Array.from({ length: count }, (_, at) =>
    headings.find(({ line }) => line >= Math.floor(first + at * step)),
  );
  return [...new Set(chosen)].filter((heading) => heading !== undefined);
}

/** Whole levels from the top, so that they cover all of a document. A level that is too long is sampled evenly. */
export function topLevelsOf({ outline }: TextProfile, plan: TextPlan): string[] {
  let shown: Heading[] = [];
  const levels = [...groupBy(outline?.headings ?? [], ({ depth }) => depth)].sort(([a], [b]) => a - b);
  for (const [, level] of levels) {
    const total = shown.length + level.length;
    // With only a title and a few headings so far, the next level is shown however long it is.
    if (shown.length >= OUTLINE.least && total > OUTLINE.usual) break;
    const room = Math.min(plan.headings, total > OUTLINE.most ? OUTLINE.usual : total) - shown.length;
    shown = [...shown, ...spread(level, Math.max(0, room))];
  }
  return shown.sort((a, b) => a.line - b.line).map(headingLine);
}

/** The levels and patterns to show, cut to length. A severe pattern is not repeated among the commonest. */
export function logFactsOf(
  log: LogProfile,
  plan: TextPlan,
): Pick<LogProfile, "levels" | "severe" | "patterns"> {
  const short = <Entry extends { pattern: string }>(entry: Entry): Entry => ({
    ...entry,
    pattern: shortenText(entry.pattern, PATTERN_CHARS),
  });
  const severe = log.severe.slice(0, plan.patterns).sort((a, b) => a.first_line - b.first_line);
  const isNew = log.patterns.filter(
    ({ pattern, count }) => !severe.some((one) => one.pattern === pattern && one.count === count),
  );
  // A pattern with under 2% of the commonest one's lines tells little of what the log is about.
  const common = isNew.filter(({ count }) => count * 50 >= (log.patterns[0]?.count ?? 0));
  const severeFirst = log.levels.toSorted((a, b) => Number(!a.severity) - Number(!b.severity));
  const shown = new Set(severeFirst.slice(0, 4 * plan.patterns));
  return {
    levels: log.levels
      .filter((level) => shown.has(level))
      .map((entry) => ({ ...entry, level: shortenText(entry.level, LEVEL_CHARS) })),
    severe: severe.map(short),
    patterns: common.slice(0, Math.max(0, plan.patterns - 2)).map(short),
  };
}

/** The members that a JSON summary's table gains. Its samples already show the first `sampled` lines. */
export function textMembers(profile: TextProfile, plan: TextPlan, sampled: number): object {
  const { bytes, log, outline } = profile;
  const unsampled = profile.beginning.slice(0, 3).filter(({ line }) => line > sampled);
  const { beginning, end } = endsOf({ ...profile, beginning: unsampled }, plan);
  const joined = (lines: string[]): string | undefined => lines.join("\n") || undefined;
  const headings = outlineOf(profile, plan);
  const facts = log && plan.patterns > 0 ? logFactsOf(log, plan) : undefined;
  const levels = facts?.levels.map(({ level, count }) => [level, count]) ?? [];
  return {
    total_bytes: bytes,
    beginning: joined(beginning),
    end: joined(end),
    outline: joined(headings),
    omitted_headings: (outline && outline.total_headings - headings.length) || undefined,
    log: facts && {
      time_span: log?.period,
      levels: levels.length > 0 ? Object.fromEntries(levels) : undefined,
      total_patterns: log?.total_patterns,
      commonest: facts.patterns.map(({ pattern, count }) => [pattern, count]),
      total_severe: log?.total_severe,
      severe: facts.severe,
    },
  };
}

/** The lines to read first: where a log first tells of trouble, or else the beginning. */
export function firstRead({ log }: TextProfile): { line: number; lines: number } {
  const troubles = (log?.severe ?? []).map(({ first_line }) => first_line);
  return troubles.length > 0 ? { line: Math.min(...troubles), lines: 10 } : { line: 1, lines: 50 };
}
