// Logs, prose and code also have separators at regular places. What they lack is a row of names
// that differ in kind from the cells below them.
import { FEW, HABIT, RARE } from "../thresholds.js";
import { type Column, columnsOf, hasValue, isTyped, kindOf, wordCount } from "./columns.js";
import { extentOf, filledCount, isSameRow, quantile, type Row, shareOf } from "./grid.js";

export interface Header {
  /** Its index among the rows; -1 where there is none. */
  at: number;
  /** A name stands above a column of numbers or dates, which is rare outside a table. */
  isStrong?: boolean;
  /** Only its being the first row speaks for it. */
  isGuess?: boolean;
  /** Whether it is taken only because the file is valid, as its cells are unlike names. */
  isBelieved?: boolean;
  doubt?: string;
}

interface Candidate extends Header {
  /** How many of its cells speak for a header, and how many for a record. */
  support: number;
  against: number;
  columns: Column[];
}

export const NO_HEADER: Header = {
  at: -1,
  doubt: "No header was found, so the first row counts as a record.",
};

export const GUESSED_HEADER = "The first row is taken for the header, but it may be a record.";
const GUESSED_TITLE = "A row above the header is taken for a title, and is no record.";
const GUESSED_BOTH = "Two rows are taken for a title and the header, but they may be records.";

const MAX_TITLE_ROWS = 30; // Set by corpus/tables/csv-long-preamble.
const MAX_WIDE_TITLES = 2; // With as many cells as a record: corpus/tables/csv-long-preamble.
const MAX_CANDIDATES = 8; // A header further down is that of another table: corpus/tables/csv-two-tables.
const MAX_NAME_CHARS = 200; // Set by corpus/tables/tsv-sequences-no-header.
/** Of a name: corpus/lines/prose-two-commas-a-line, corpus/tables/csv-words-only, csv-survey-answers. */
const MAX_WORDS = { spaced: 2, plain: 5, sure: 30 };
const SENTENCE_CELLS = 3; // Commas seldom cut a sentence into more: corpus/tables/csv-survey-answers.
const CATEGORY_REPEATS = 8; // How often a category's values recur: corpus/tables/csv-words-only.
const YEAR = /^(19|20)\d\d$/;
const COMMENT = /^#./;
const USUAL_NAME =
  /(^|[\W_])(id|name|title|type|key|value|code|status|date|text|description|label|category|country|city|region|email|url|path|word|question|source|amount|price|count|author|owner|comment|note)s?$/i;

/** `Item 17` gives `Item 0`, so that cells which differ only in their digits compare as equal. */
const skeleton = (cell: string): string => cell.replace(/\d+/g, "0");

function isName(cell: string, maxWords: number): boolean {
  if (cell.length > MAX_NAME_CHARS || wordCount(cell) > maxWords) return false;
  const isBalanced = cell.split(/[([]/).length === cell.split(/[)\]]/).length;
  // What stands in brackets is free, as in "Rate (1=low; 5=high)".
  return isBalanced && !/[={};\t`]|\d:\d\d|^\/[/*]|^[-*] |^['"]/.test(cell.replace(/ \([^()]*\)/g, ""));
}

/** Whether the numbers of a row are years in order, or rise in equal steps. */
function isScale(row: Row): boolean {
  const cells = row.map((cell) => cell.trim()).filter((cell) => /^\d+$/.test(cell));
  const steps = cells.slice(1).map((cell, index) => Number(cell) - Number(cells[index]));
  const [first = 0] = steps;
  if (first === 0) return false;
  if (cells.every((cell) => YEAR.test(cell))) return steps.every((step) => step * first > 0);
  return first > 0 && steps.length >= HABIT && steps.every((step) => step === first);
}

/** 1 if a cell speaks for a header, -1 if for a record. */
function voteOf(name: string, { kind, cells }: Column): number {
  const own = kindOf(name);
  if (own === "missing") return 0;
  if (YEAR.test(name) && shareOf(cells, (cell) => YEAR.test(cell)) < RARE) return 0;
  if (own === "code" || own === "words") {
    const pattern = skeleton(name);
    if (cells.some((cell) => skeleton(cell) === pattern)) return -1;
  } else return own === kind || kind === "words" ? -1 : Number(kind === "number");
  const isCategory = new Set(cells).size <= cells.length / CATEGORY_REPEATS;
  // A usual name speaks for a header unless the cells have it too: corpus/tables/csv-blank-row.
  const isUsual = USUAL_NAME.test(name) && shareOf(cells, (cell) => USUAL_NAME.test(cell)) < RARE;
  return Number(isCategory || isUsual || !["words", "missing", own].includes(kind));
}

function judge(sample: Row[], at: number, isValid = false): Candidate {
  const row = sample[at] as Row;
  const below = sample.slice(at + 1).filter((other) => filledCount(other) > 1);
  const body = below.filter((other) => !isSameRow(other, row));
  const columns = columnsOf(body, row.length);
  const names = row.map((cell) => cell.trim());
  // Numbers are names only where records are seldom such a scale: corpus/tables/csv-steps-as-names.
  const namesScale = isScale(row) && shareOf(body, isScale) < RARE;
  const votes = columns.map((column, index) => {
    const name = names[index] as string;
    return namesScale && /^\d+$/.test(name) ? 1 : voteOf(name, column);
  });
  const isStrong = columns.some((column, index) => isTyped(column) && votes[index] === 1);
  const count = (vote: number): number => votes.filter((other) => other === vote).length;

  // Prose has a space after each comma, so its phrases pass for names only if they are short.
  const isSpaced = row.slice(1).every((cell) => cell.startsWith(" "));
  const isSure = isStrong || (!isSpaced && row.length > SENTENCE_CELLS);
  const maxWords = MAX_WORDS[isSure ? "sure" : isSpaced ? "spaced" : "plain"];
  const areNames = body.length > 0 && (isValid || names.every((name) => isName(name, maxWords)));
  const isPlausible =
    isStrong || (body.length === below.length && !(isSpaced && row.length < SENTENCE_CELLS));
  const against = areNames && isPlausible ? count(-1) : Number.POSITIVE_INFINITY;
  return { at, isStrong, support: count(1), against, columns };
}

const isHeader = ({ support, against }: Candidate): boolean => against === 0 || support > against;

const isComment = (row: Row): boolean => COMMENT.test(row[0] ?? "");

/** Whether the earlier of two rows that could each be the header is a title, and how surely. */
function titleVerdict(earlier: Candidate, later: Candidate, sample: Row[]): "sure" | "likely" | undefined {
  const [above, below] = [sample[earlier.at] as Row, sample[later.at] as Row];
  if (!isHeader(later)) return undefined;
  if (above[0]?.startsWith("# ") && !earlier.isStrong) return "sure";
  if (later.against > 0 || later.support < Math.max(1, earlier.support)) return undefined;
  const usualNames = (row: Row): number => row.filter((cell) => USUAL_NAME.test(cell.trim())).length;
  const isApart = later.at > earlier.at + 1;
  const isPlainer = usualNames(below) > usualNames(above);
  const hasGaps = filledCount(above.slice(1)) < filledCount(below.slice(1));
  if (isComment(above) || (hasGaps && (isApart || isPlainer)) || (isApart && isPlainer)) return "sure";
  return hasGaps || isApart || isPlainer ? "likely" : undefined;
}

/** In a valid file any text may be a name, as long as the row is unlike those below it. */
export function believedHeader(sample: Row[]): Header | undefined {
  const { isStrong, against } = judge(sample, 0, true);
  return isStrong && against === 0 ? { at: 0, isStrong, isBelieved: true } : undefined;
}

/** Finds the header among the first rows, below any title or comments. */
export function findHeader(sample: Row[]): Header | undefined {
  const extents = sample.map(extentOf).filter((extent) => extent > 1);
  // A few long rows do not set the width: corpus/tables/csv-title-and-long-row.
  const narrowest = Math.max(2, quantile(extents, FEW));
  const isWide = (row: Row): boolean => row.length >= narrowest && filledCount(row) > narrowest / 2;
  // The last of the comments may be the header.
  const first = Math.max(0, sample.findIndex((row) => !isComment(row)) - 1);
  const places = [...sample.keys()]
    .slice(first, first + MAX_TITLE_ROWS)
    .filter((at) => isWide(sample[at] as Row));

  let best: Candidate | undefined;
  /** The latest row above that could be a record. */
  let passed: number | undefined;
  let isTitleUnsure = false;
  for (const [tried, at] of places.slice(0, MAX_CANDIDATES).entries()) {
    const row = sample[at] as Row;
    const candidate = judge(sample, at);
    const outweighsPassed = passed === undefined || (candidate.isStrong && candidate.support > 1);
    if (best) {
      const verdict = titleVerdict(best, candidate, sample);
      if (!verdict) break;
      isTitleUnsure = verdict === "likely";
      best = candidate;
    } else if (isHeader(candidate) && outweighsPassed) {
      isTitleUnsure = passed === at - 1;
      best = candidate;
    } else if (isComment(row)) continue;
    else if (Number.isFinite(candidate.against) || hasValue(row, candidate.columns)) passed = at;
    else if (tried >= MAX_WIDE_TITLES) break;
  }
  if (!best) return undefined;
  const { at, isStrong, support } = best;
  if (isTitleUnsure) return { at, isStrong, doubt: GUESSED_TITLE };
  if (support > 0) return { at, isStrong };
  const isBelowRow = places.includes(at - 1) && !isComment(sample[at - 1] as Row);
  return { at, isGuess: true, doubt: isBelowRow ? GUESSED_BOTH : GUESSED_HEADER };
}
