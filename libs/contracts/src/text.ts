// Reading text by line and by search, and what is known of a spool of lines.
import * as z from "zod";

export const DEFAULT_CONTEXT_LINES = 2;
export const MAX_CONTEXT_LINES = 100;

/** The members of a read request that ask for numbered lines. */
export const lineRequestShape = {
  /** The first line, from 1. */
  line: z.number().int().min(1).optional(),
  /** How many lines. The default is all that follow. */
  lines: z.number().int().min(1).optional(),
  /** Literal text, in any case. With it, `offset` counts matches instead of characters. */
  search: z.string().max(1000).optional(),
  /** Lines before and after each match. */
  context: z.number().int().min(0).max(MAX_CONTEXT_LINES).default(DEFAULT_CONTEXT_LINES),
};

/** A line, or a part of a long one. Colour codes are left out and not counted. */
export interface TextLine {
  line: number;
  text: string;
  /** Where `text` begins in the line. */
  from: number;
  /** The length of the whole line. */
  length: number;
  /** On a line that a search found: where the match begins in `text`. */
  match?: number;
}

/** A range of lines, or one match with the lines around it. */
export interface Passage {
  /** The cell whose lines these are, where a search went through the cells of a table. */
  cell?: { row: number; column: string };
  lines: TextLine[];
}

/** What a read answer gains when the request asks for numbered lines. */
export interface LinesAnswer {
  /** What `text` shows, as data. */
  passages: Passage[];
  total_lines: number;
  /** Of a search. It is 0 when the passages only match the search's words. */
  total_matches: number;
  notes: string[];
}

export interface Heading {
  line: number;
  /** 1 for `#`, 2 for `##` and so on. */
  depth: number;
  title: string;
}

export type Severity = "error" | "warning";

export interface LogPattern {
  pattern: string;
  count: number;
}

export interface SeverePattern extends LogPattern {
  level: string;
  first_line: number;
}

export interface LogProfile {
  /** The earliest and the latest `time`. */
  period?: { min: string; max: string };
  /** Commonest first. */
  levels: { level: string; severity?: Severity; count: number }[];
  /** The 20 commonest. */
  patterns: LogPattern[];
  total_patterns: number;
  /** Up to 20 that have a severity: errors before warnings, and the rarest first. */
  severe: SeverePattern[];
  total_severe: number;
}

export interface TextProfile {
  /** Its size, with one byte for each line break. */
  bytes: number;
  /** Its first and its last lines that are not blank. No line is in both, unless it is very long. */
  beginning: TextLine[];
  end: TextLine[];
  /** For Markdown. A very long outline lacks its deepest headings, or else some of its later ones. */
  outline?: { headings: Heading[]; total_headings: number };
  log?: LogProfile;
}

/** Finds any of these texts, in any case, with accents composed or not, and with any kind of space. */
export function literalPattern(...texts: string[]): RegExp {
  const spellings = new Set(texts.flatMap((text) => [text, text.normalize("NFC"), text.normalize("NFD")]));
  const sources = [...spellings].map((text) =>
    text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/\p{Zs}/gu, "\\p{Zs}"),
  );
  return new RegExp(sources.join("|"), "giu");
}

/** A part of a line, between marks that count the characters before and after it. */
export function markedText({ text, from, length }: TextLine): string {
  const after = length - from - text.length;
  return `${from > 0 ? `[+${from} chars]…` : ""}${text}${after > 0 ? `…[+${after} chars]` : ""}`;
}

/** Passages as `grep -n -C` prints them: `7:` for a match or a line of a range, `8-` for context. */
export function numberedText(passages: Passage[]): string {
  const printed: string[] = [];
  let last = { heading: "", line: 0 };
  for (const { cell, lines } of passages) {
    const heading = cell ? `row ${cell.row}, column ${cell.column}` : "";
    const isMatch = lines.some(({ match }) => match !== undefined);
    const step = (lines[0]?.line ?? 0) - last.line;
    const isApart = step < 0 || step > 1;
    if (heading !== last.heading) printed.push(heading);
    else if (printed.length > 0 && isApart && lines.length > 1) printed.push("--");
    for (const line of lines) {
      printed.push(`${line.line}${isMatch && line.match === undefined ? "-" : ":"}${markedText(line)}`);
    }
    last = { heading, line: lines.at(-1)?.line ?? 0 };
  }
  return printed.join("\n");
}
