// Takes one line of a log apart.
import { type Field, pairsOf, requestOf } from "./fields.js";
import { encodedLevel, findLevel, type Level } from "./level.js";
import { findStamp, type Spelling, type Stamp } from "./time-stamp.js";

/** How a log is written. */
export interface Layout {
  /** Of its time stamps, commonest first. */
  spellings: Spelling[];
  /** Stamps are common in it. */
  stamped: boolean;
  /** Its stamps begin their lines, so one further in may be a part of a message. */
  stampsLead: boolean;
  /** Its levels are plain words, as in "12 warn deprecated". */
  bareLevels: boolean;
  logfmt: boolean;
  requests: boolean;
}

export interface Entry {
  stamp?: Stamp;
  level?: string;
  /** What follows the time and the level. */
  message: string;
  /** A request's method and status, which its pattern shows as they are. */
  label?: string;
  fields: Field[];
}

const TIME_KEY = /^(@?timestamp|time|ts|t)$/;
const LEVEL_KEY = /^(level|lvl|severity|loglevel)$/;
const MESSAGE_KEY = /^(msg|message)$/;
const BEGINS_WITH_PAIR = /^[\w.@-]+=/;
/** What follows a stamp or a level before the message, such as `]`, `:` or ` -`. */
const SEPARATORS = /(?:[\])>:|,"!]|\s+(?:[:|]|--?(?=\s))){0,8}/y;
/** A line of a stack trace: `at run (a.js:1)`, `File "a.py", line 1` or `Caused by: `. */
const FRAME = /^\s*(?:at \S+(?: ?\(|:\d)|File ".*", line \d|Caused by: |\.\.\. \d+ (?:more|common frames))/;

function levelIn(text: string, layout: Layout): Level | undefined {
  const level = findLevel(text);
  return level?.isBare && !layout.bareLevels ? undefined : level;
}

/**
 * Whether a level makes an entry of a line that has no stamp. An indented line is a part of something else,
 * unless a level in capitals or a test's verdict opens it.
 */
function mayOpen(line: string, { level, isBare }: Level, layout: Layout): boolean {
  if (isBare && layout.stamped) return false;
  if (!/^\s/.test(line)) return true;
  return line.trimStart().startsWith(level) && (level === level.toUpperCase() || level.endsWith("ok"));
}

/** Reads a stamp and a level that stand by themselves, in either order. */
function readHead(line: string, layout: Layout): Entry {
  const stamp = findStamp(line, layout.spellings);
  const isInside = stamp !== undefined && stamp.start > 1;
  const early =
    stamp?.parts.level ?? (isInside ? levelIn(line.slice(0, stamp.start), layout)?.level : undefined);
  const rest = stamp ? line.slice(stamp.end) : line;
  const found = early === undefined ? levelIn(rest, layout) : undefined;
  const late = found && (stamp || mayOpen(line, found, layout)) ? found : undefined;
  const level = early ?? late?.level ?? encodedLevel(line);
  if (level === undefined && (!stamp || (isInside && layout.stampsLead)))
    return { message: line, fields: [] };
  SEPARATORS.lastIndex = late?.end ?? 0;
  SEPARATORS.test(rest);
  return { stamp, level, message: rest.slice(SEPARATORS.lastIndex), fields: [] };
}

function withPairs(line: string, layout: Layout): Entry {
  const isAllPairs = BEGINS_WITH_PAIR.test(line);
  const entry: Entry = isAllPairs ? { message: line, fields: [] } : readHead(line, layout);
  if (!isAllPairs && !entry.stamp && !entry.level) return entry;
  let message: string | undefined;
  for (const field of pairsOf(line)) {
    const [key, value] = field;
    if (TIME_KEY.test(key)) {
      const stamp = findStamp(value, layout.spellings);
      entry.stamp ??= stamp;
      if (stamp && key === "time") continue;
    } else if (LEVEL_KEY.test(key) && value !== "") {
      entry.level ??= value;
      if (key === "level" && value === entry.level) continue;
    } else if (MESSAGE_KEY.test(key)) message = value;
    entry.fields.push(field);
  }
  if (message === undefined && BEGINS_WITH_PAIR.test(entry.message.trimStart())) {
    const told = entry.fields.filter(([key]) => !TIME_KEY.test(key) && !LEVEL_KEY.test(key));
    message = told.map(([key, value]) => `${key}=${value}`).join(" ");
  }
  entry.message = message ?? entry.message;
  return entry;
}

/** `line` has no colour codes. */
export function readEntry(line: string, layout: Layout): Entry {
  const entry = layout.logfmt ? withPairs(line, layout) : readHead(line, layout);
  const request = layout.requests && entry.stamp ? requestOf(entry.message) : undefined;
  if (request) {
    const { method, path, status } = request;
    for (const [key, value] of Object.entries(request))
      if (value !== undefined) entry.fields.push([key, value]);
    entry.label = status ? `${status} ${method}` : method;
    // A request's path is its message, so that `/users/7?x=1` gets the pattern of the words `users 7`.
    entry.message = path.replace(/^\w+:\/\/[^/]*|\?.*/g, "").replaceAll("/", " ");
  }
  return entry;
}

/** Whether the line goes on with the entry above it. A collector may have stamped each line of a stack trace. */
export function isContinuation({ stamp, level, message, fields }: Entry): boolean {
  return level === undefined && (stamp ? FRAME.test(message) : fields.length < 2);
}
