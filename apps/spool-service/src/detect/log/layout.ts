// Decides from a sample of lines whether a text is a log, and how it is written.
import { isContinuation, type Layout, readEntry } from "./entry.js";
import { DATED_SPELLINGS, findStamp, type Spelling, UNDATED_SPELLINGS } from "./time-stamp.js";

/** A trait counts if this share of the lines that could begin an entry has it. */
const COMMON_SHARE = 0.3;
const MIN_ENTRIES = 3;
/** Stack traces can be long, but a text with fewer entries than this only quotes some. */
const MIN_ENTRY_SHARE = 0.01;

/** The spellings by how many lines have their first stamp in each, and how many lines have one. */
function spellingsIn(lines: string[], spellings: Spelling[]): { spellings: Spelling[]; stamped: number } {
  const counts = new Map(spellings.map((spelling) => [spelling, 0]));
  let stamped = 0;
  for (const line of lines) {
    const starts = spellings.map((spelling) => findStamp(line, [spelling])?.start ?? Infinity);
    const start = Math.min(...starts);
    if (start === Infinity) continue;
    const first = spellings[starts.indexOf(start)] as Spelling;
    counts.set(first, (counts.get(first) ?? 0) + 1);
    stamped++;
  }
  return { spellings: [...counts].sort((a, b) => b[1] - a[1]).map(([spelling]) => spelling), stamped };
}

export function layoutOf(lines: string[]): Layout | undefined {
  const outer = lines.filter((line) => /^\S/.test(line));
  const isCommon = (count: number): boolean => count >= Math.max(MIN_ENTRIES, outer.length * COMMON_SHARE);
  const dated = spellingsIn(lines, DATED_SPELLINGS);
  const values = lines.map((line) => /(?:^|\s)(?:ts|time|timestamp)=(\S*)/.exec(line)?.[1] ?? line);
  const undated = spellingsIn(values, UNDATED_SPELLINGS);
  const hasDates = isCommon(dated.stamped) || !isCommon(undated.stamped);
  const spellings = hasDates ? dated.spellings : undated.spellings;

  const plain: Layout = { spellings, bareLevels: false, logfmt: false, requests: false };
  const count = (changed: Partial<Layout>, has: (entry: ReturnType<typeof readEntry>) => unknown): number =>
    lines.filter((line) => has(readEntry(line, { ...plain, ...changed }))).length;
  const marked = count({}, ({ level }) => level);
  const bare = count({ bareLevels: true }, ({ level }) => level) - marked;
  const layout: Layout = {
    spellings,
    bareLevels: isCommon(bare),
    logfmt: isCommon(
      count({ logfmt: true }, ({ fields, stamp, level }) => fields.length + (stamp && level ? 1 : 0) >= 2),
    ),
    requests: isCommon(count({ requests: true }, ({ label }) => label)),
  };
  const entries = count(layout, (entry) => !isContinuation(entry));
  return isCommon(entries) && entries >= lines.length * MIN_ENTRY_SHARE ? layout : undefined;
}
