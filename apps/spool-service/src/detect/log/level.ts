// The word by which a log's line tells its level, and whether that level is severe.
import type { Severity } from "@spindl/contracts";

const ERRORS = "emergency emerg alert panic fatal critical crit severe error err";
const WARNINGS = "warning warn";
const OTHERS = "notice information info debug trace verbose";
/** Abbreviations and the verdicts of tests. In lower case, they are ordinary words. */
const CAPITAL_ERRORS = "FAILED FAIL ERRO FATA FTL";
const CAPITAL_OTHERS = "WRN INF DBG DEBU TRC VRB FINEST FINER FINE PASSED PASS SKIPPED SUCCESS AUDIT";
/** Too common to be taken for a level unless a colon follows. */
const BEFORE_COLON = "LOG STATEMENT DETAIL HINT CONTEXT fail dbug trce";
const IN_BRACKETS = "Note System";
const LOWER_CASE = "silly http timing";

const split = (...lists: string[]): string[] => lists.join(" ").split(" ");
const inEachCase = (word: string): string[] => [
  word,
  word.toUpperCase(),
  word.charAt(0).toUpperCase() + word.slice(1),
];
const WORDS = [
  ...split(ERRORS, WARNINGS, OTHERS).flatMap(inEachCase),
  ...split(CAPITAL_ERRORS, CAPITAL_OTHERS, LOWER_CASE),
  ...split(BEFORE_COLON).map((word) => `${word}(?=:)`),
  ...split(IN_BRACKETS).map((word) => `${word}(?=])`),
];
/** A level as a word of its own: no part of a name, a path, a quotation or a pair such as `error=none`. */
const WORD = new RegExp(`(?<![\\w/\\\\="'\`]|[a-z]-)(?:${WORDS.join("|")})(?![\\w/="'(]|[.-][a-z]|:/)`);
/** A level in capitals that comes first, as in ` [INFO] `. It is by far the commonest case, so it is tried first. */
const FIRST_CAPITALS = /^[ [\]]*([A-Z]+)(?=[ \]])/;
const CAPITALS = new Set(WORDS);
/** Marks that are a level only as the first thing on a line: a test's verdict, or a lone letter. */
const VERDICT = /^\s*(✓|✔|√|✗|✘|✖|✕|×|(?:not )?ok(?= \d))\s/;
/** Android's one-letter level, as in `1234 5678 W Tag` or `E/Tag`. */
const LETTER = /^[\d\s]*([VDIWEF])[ /]/;
/** Such as `level=warn` or `{"severity": "ERROR"`. */
const KEYED = /(?:(?:^|\s)level=|[{,] ?"(?:level|severity)": ?)"?([A-Za-z]+)\b/;
const SYSLOG_PRIORITY = /^<(\d{1,3})>/;
const SYSLOG_LEVELS = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];

const BRACKETED = /\[[^\]]*\]|\([^)]*\)/g;
const PLAIN_WORD = /(?<!\S)\p{L}+(?=\s)/gu;
const SEARCHED_CHARS = 160;
/** What may stand before a level: corpus/tables/log-late-level and corpus/tables/log-bare-levels. */
const MAX_BEFORE = { fields: 6, words: 2, fieldsIfBare: 2 };

export interface Level {
  level: string;
  /** Where it ends in the text. */
  end: number;
  /** Nothing but its place sets it apart from prose, so it counts only in a log that is written that way. */
  isBare: boolean;
}

/** The level among the fields that stand before a message, such as a host, a process or a thread. */
export function findLevel(text: string): Level | undefined {
  const first = FIRST_CAPITALS.exec(text);
  if (first && CAPITALS.has(first[1] as string))
    return { level: first[1] as string, end: first[0].length, isBare: false };
  const verdict = VERDICT.exec(text);
  if (verdict) return { level: verdict[1] as string, end: verdict[0].length, isBare: false };
  const letter = LETTER.exec(text);
  if (letter) return { level: letter[1] as string, end: letter[0].length, isBare: true };

  const found = WORD.exec(text.slice(0, SEARCHED_CHARS));
  if (!found) return undefined;
  const [level] = found;
  const end = found.index + level.length;
  const isCapital = level === level.toUpperCase();
  const isMarked = isCapital || /[:\]>|]/.test(text.charAt(end));
  const before = text.slice(0, found.index).trimStart();
  if (before === "") return { level, end, isBare: !isMarked };

  const fields = before.replace(BRACKETED, "[]");
  const words = fields.match(PLAIN_WORD) ?? [];
  const count = fields.trimEnd().split(/\s+/).length;
  if (words.length > MAX_BEFORE.words || count > MAX_BEFORE.fields) return undefined;
  // After a word, as in "connection error: refused", it may well be a part of the message.
  const followsWord = /(?:^|\s)\p{L}+\s+$/u.test(fields);
  if (isMarked && (!followsWord || (isCapital && count === 1))) return { level, end, isBare: false };
  return words.length <= 1 && (isCapital || count <= MAX_BEFORE.fieldsIfBare)
    ? { level, end, isBare: true }
    : undefined;
}

/** A level under its key, as in a line of JSON among others, or else in syslog's number, such as `<134>`. */
export function encodedLevel(line: string): string | undefined {
  const keyed = /^\S/.test(line) ? KEYED.exec(line) : null;
  if (keyed) return keyed[1];
  const priority = SYSLOG_PRIORITY.exec(line);
  return priority ? SYSLOG_LEVELS[Number(priority[1]) % SYSLOG_LEVELS.length] : undefined;
}

const ERROR_LEVELS = new Set([...split(ERRORS, CAPITAL_ERRORS.toLowerCase(), "e f ✗ ✘ ✖ ✕ ×"), "not ok"]);
const WARNING_LEVELS = new Set(split(WARNINGS, "wrn w"));

export function severityOf(level: string): Severity | undefined {
  const word = level.toLowerCase();
  if (ERROR_LEVELS.has(word)) return "error";
  return WARNING_LEVELS.has(word) ? "warning" : undefined;
}
