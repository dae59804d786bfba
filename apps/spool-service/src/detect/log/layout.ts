// Decides from a sample of lines whether a text is a log, and how it is written.
import { type Entry, isContinuation, type Layout, readEntry } from "./entry.js";
import { DATED_SPELLINGS, findStamp, type Spelling, UNDATED_SPELLINGS } from "./time-stamp.js";

/** A trait counts if this share of the unindented lines has it: corpus/tables/log-long-trace. */
const COMMON_SHARE = 0.3;
const MIN_ENTRIES = 3; // Set by corpus/tables/log-long-trace.
/** Traces can be long, but a text with fewer entries only quotes some: corpus/tables/log-long-trace. */
const MIN_ENTRY_SHARE = 0.01;
const TIME_VALUE = /(?:^|\s)(?:ts|time|timestamp)=(\S*)/;

interface FirstStamp {
  spelling: Spelling;
  start: number;
}

/** The first stamp of each line that has one. */
function firstStamps(lines: string[], spellings: Spelling[]): FirstStamp[] {
  return lines.flatMap((line) => {
    const starts = spellings.map((spelling) => findStamp(line, [spelling])?.start ?? Infinity);
    const start = Math.min(...starts);
    return start === Infinity ? [] : { spelling: spellings[starts.indexOf(start)] as Spelling, start };
  });
}

function stampLayout(
  lines: string[],
  isCommon: (count: number) => boolean,
): Pick<Layout, "spellings" | "stamped" | "stampsLead"> {
  const dated = firstStamps(lines, DATED_SPELLINGS);
  const values = isCommon(dated.length) ? [] : lines.map((line) => TIME_VALUE.exec(line)?.[1] ?? line);
  const undated = firstStamps(values, UNDATED_SPELLINGS);
  const [stamps, spellings] = isCommon(undated.length)
    ? [undated, UNDATED_SPELLINGS]
    : [dated, DATED_SPELLINGS];
  const uses = (wanted: Spelling): number => stamps.filter(({ spelling }) => spelling === wanted).length;
  return {
    spellings: spellings.toSorted((a, b) => uses(b) - uses(a)),
    stamped: isCommon(stamps.length),
    stampsLead: stamps.filter(({ start }) => start > 1).length <= stamps.length * COMMON_SHARE,
  };
}

/** Two named values, or one beside a time and a level. */
const hasPairs = ({ fields, stamp, level }: Entry): boolean => fields.length >= (stamp && level ? 1 : 2);

const unindented = (lines: string[]): number => lines.filter((line) => /^\S/.test(line)).length;

export function layoutOf(lines: string[]): Layout | undefined {
  const isCommon = (count: number): boolean =>
    count >= Math.max(MIN_ENTRIES, unindented(lines) * COMMON_SHARE);
  const stamps = stampLayout(lines, isCommon);
  const plain: Layout = { ...stamps, bareLevels: false, logfmt: false, requests: false };
  const count = (changed: Partial<Layout>, has: (entry: Entry) => unknown): number => {
    const layout = { ...plain, ...changed };
    return lines.filter((line) => has(readEntry(line, layout))).length;
  };
  const hasLevel = ({ level }: Entry): boolean => level !== undefined;
  const layout: Layout = {
    ...stamps,
    bareLevels: isCommon(count({ bareLevels: true }, hasLevel) - count({}, hasLevel)),
    logfmt: isCommon(count({ logfmt: true }, hasPairs)),
    requests: isCommon(count({ requests: true }, ({ label }) => label)),
  };
  const entries = lines.filter((line) => !isContinuation(readEntry(line, layout)));
  // Indented entries, as of a test run, must be common among all lines: source code has a few such lines too.
  const isLog =
    isCommon(unindented(entries)) || entries.length >= Math.max(MIN_ENTRIES, lines.length * COMMON_SHARE);
  return isLog && entries.length >= lines.length * MIN_ENTRY_SHARE ? layout : undefined;
}
