// Where a search's text is not found, SQLite's full-text index ranks the lines that have some of its words.
import type { Passage } from "@spindl/contracts";
import Database from "better-sqlite3";
import { eachLine } from "./lines.js";
import { LONG_LINE_CHARS, type Match, passageOf, type Searched } from "./matches.js";

const MAX_PASSAGES = 5;
const MAX_WORDS = 20;
/** A line is a candidate if it has a word's first letters. The index then compares whole stems. */
const STEM_CHARS = 4;
/** The most candidates that have the same few of the words, so that common words leave room for rare ones. */
const MAX_ALIKE = 2000;
const MAX_CANDIDATES = 20_000;
const PIECE_CHARS = 200;
/** A heading's words and those of the sentence under it count together. */
const NEAR_LINES = 3;

interface Candidate extends Match {
  near: string[];
}

/** `maxRetries` and `max_retries` are both the words "max" and "retries". */
const spaced = (text: string): string => text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ");

const withoutAccents = (text: string): string =>
  /[\u00c0-\u036f]/.test(text) ? text.normalize("NFD").replace(/[\u0300-\u036f]/g, "") : text;

/** A line as a whole, or a long one in pieces. */
function* piecesOf(text: string): Iterable<[start: number, end: number]> {
  const size = text.length > LONG_LINE_CHARS ? PIECE_CHARS : text.length;
  for (let start = 0; start < text.length; start += size) yield [start, start + size];
}

function findCandidates(sources: Iterable<Searched>, words: string[]): Candidate[] {
  const stems = words.map((word) => withoutAccents(word).slice(0, STEM_CHARS));
  const candidates: Candidate[] = [];
  const alike = new Map<string, number>();
  for (const source of sources) {
    let recent: Candidate[] = [];
    for (const [line, text] of eachLine(source.lines, source.first, source.last)) {
      for (const [start, end] of piecesOf(text)) {
        const piece = text.slice(start, end);
        const folded = withoutAccents(piece).toLowerCase();
        const held = stems.filter((stem) => folded.includes(stem)).join();
        const count = alike.get(held) ?? 0;
        if (held === "" || count >= MAX_ALIKE) continue;
        alike.set(held, count + 1);
        const candidate: Candidate = { source, line, text, start, end, near: [] };
        recent = recent.filter((other) => other.line >= line - NEAR_LINES).slice(-NEAR_LINES);
        for (const other of recent) {
          other.near.push(piece);
          candidate.near.push(other.text.slice(other.start, other.end));
        }
        recent.push(candidate);
        if (candidates.push(candidate) >= MAX_CANDIDATES) return candidates;
      }
    }
  }
  return candidates;
}

function rank(candidates: Candidate[], words: string[]): Candidate[] {
  const db = new Database(":memory:");
  try {
    db.exec("CREATE VIRTUAL TABLE lines USING fts5(own, near, content = '', tokenize = 'porter unicode61')");
    const insert = db.prepare("INSERT INTO lines (rowid, own, near) VALUES (CAST(? AS INTEGER), ?, ?)");
    db.transaction(() => {
      for (const [index, { text, start, end, near }] of candidates.entries())
        insert.run(index, spaced(text.slice(start, end)), spaced(near.join(" ")));
    })();
    const anyWord = words.map((word) => `"${word}"`).join(" OR ");
    return db
      .prepare<[string, string], number>(
        `SELECT rowid FROM lines WHERE lines MATCH ? AND +rowid IN (SELECT rowid FROM lines WHERE own MATCH ?)
         ORDER BY bm25(lines, 2, 1), rowid`,
      )
      .pluck()
      .all(anyWord, anyWord)
      .map((index) => candidates[index] as Candidate);
  } finally {
    db.close();
  }
}

/** Best first. None overlaps another. */
export function bestPassages(sources: Iterable<Searched>, search: string, context: number): Passage[] {
  const found = spaced(search)
    .toLowerCase()
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu);
  const words = [...new Set(found)].slice(0, MAX_WORDS);
  if (words.length === 0) return [];
  const best: Candidate[] = [];
  for (const candidate of rank(findCandidates(sources, words), words)) {
    const overlaps = (other: Candidate): boolean =>
      other.source === candidate.source &&
      (other.line === candidate.line
        ? Math.abs(other.start - candidate.start) <= 2 * PIECE_CHARS
        : Math.abs(other.line - candidate.line) <= 2 * context);
    if (!best.some(overlaps) && best.push(candidate) === MAX_PASSAGES) break;
  }
  return best.map((candidate) => passageOf(candidate, context));
}
