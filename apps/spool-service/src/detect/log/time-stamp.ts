// Finds the time stamp at the head of a log's line, in the spellings that programs use.
import { MONTHS, type TimeParts, WEEKDAY } from "../../reading/calendar.js";
import { ZONE_NAME } from "../../reading/time-zones.js";

const MONTH_NAMES = MONTHS.map((name) => name.slice(0, 3)).join("|");
const MONTH_NAME = `(?<month>${MONTH_NAMES}|${MONTH_NAMES.toUpperCase()}|${MONTH_NAMES.toLowerCase()})[a-z]{0,6}`;
const FRACTION = "(?:[.,:](?<fraction>\\d{1,9}))?";
const ZONE = `(?: ?(?<zone>(?:(?:UTC|GMT)[+-][01]?|[+-][01])\\d(?::?[0-5]\\d)?(?![\\w./:-])(?: UTC)?|${ZONE_NAME}))?`;
const CLOCK = `(?<hours>\\d\\d?)[:.](?<minutes>\\d\\d)(?:[:.](?<seconds>\\d\\d)${FRACTION})?(?!\\d)(?: ?(?<half>[AP]M|[ap]m)\\b)?${ZONE}`;
const FULL_CLOCK = `(?=\\d\\d?[:.]\\d\\d[:.]\\d\\d)${CLOCK}`;
const PACKED_CLOCK = `(?<hours>\\d\\d):?(?<minutes>\\d\\d):?(?<seconds>\\d\\d)${FRACTION}(?!\\d)${ZONE}`;

export type StampParts = TimeParts & { epoch?: string; level?: string };

export interface Stamp {
  parts: StampParts;
  start: number;
  end: number;
}

/** Finds the first stamp of one spelling in a text. */
export type Spelling = (text: string) => Stamp | undefined;

const PARTS = [
  ...(["year", "yearBefore", "yearAfter", "month", "day", "first", "mark", "second", "third"] as const),
  ...(["hours", "minutes", "seconds", "fraction", "half", "zone", "epoch", "level"] as const),
];
const GROUP_NAME = /(?<=\()\?<(\w+)>/g;

/** The groups' names become numbers, as a match with named groups takes several times as long. */
function spelling(source: string): Spelling {
  const pattern = new RegExp(`(?<![\\w.-])${source.replace(GROUP_NAME, "")}`);
  const names = [...source.matchAll(GROUP_NAME)].map(([, name]) => name);
  // A part that this spelling lacks gets the number after the last group, where a match has nothing.
  const groupOf = (part: string): number => (names.includes(part) ? names.indexOf(part) : names.length) + 1;
  const at = Object.fromEntries(PARTS.map((part) => [part, groupOf(part)])) as Record<
    (typeof PARTS)[number],
    number
  >;
  return (text) => {
    const found = pattern.exec(text);
    if (!found) return undefined;
    // biome-ignore format: written out, as a loop over the names slows a log's ingest by a tenth
    const parts = {
      year: found[at.year] ?? found[at.yearBefore] ?? found[at.yearAfter], month: found[at.month], day: found[at.day],
      first: found[at.first], mark: found[at.mark], second: found[at.second], third: found[at.third],
      hours: found[at.hours], minutes: found[at.minutes], seconds: found[at.seconds], fraction: found[at.fraction],
      half: found[at.half], zone: found[at.zone], epoch: found[at.epoch], level: found[at.level],
    };
    return { parts, start: found.index, end: found.index + found[0].length };
  };
}

export const DATED_SPELLINGS: Spelling[] = [
  // 2024-01-31T10:00:00Z, 2024/01/31 10:00:00, 2024-01-31-10.00.00.123
  spelling(`(?<year>\\d{4})[-/.](?<month>\\d\\d?)[-/.](?<day>\\d\\d?)(?:[T_@:-]|,? {1,2}| - )${CLOCK}`),
  // Jan 31 10:00:00, Wed Jan 31 10:00:00 2024, Jan 31, 2024 10:00:00 AM
  spelling(
    `${WEEKDAY}(?:(?<yearBefore>20\\d\\d)[ -])?${MONTH_NAME}(?: {1,2}|-)(?<day>\\d\\d?),? (?:(?<year>\\d{4}),? )?${FULL_CLOCK}(?: (?<yearAfter>(?:19|20)\\d\\d)(?=[\\]: ]|$))?`,
  ),
  // 31/Jan/2024:10:00:00 +0100, Wed, 31 Jan 2024 10:00:00 GMT
  spelling(`${WEEKDAY}(?<day>\\d\\d?)[ /-]${MONTH_NAME}[ /-](?:(?<year>\\d{4}|\\d\\d)[ :])?${FULL_CLOCK}`),
  // 31/01/2024 10:00:00, 1/31/24, 10:00 AM, 24/01/31 10:00:00
  spelling(
    `(?<first>\\d\\d?)(?<mark>[-/.])(?<second>\\d\\d?)[-/.](?<third>\\d{4}|\\d\\d)(?:,? | - |[:-])${CLOCK}`,
  ),
  // 20240131T100000Z, 20240131-10:00:00:123, 240131 100000
  spelling(`(?<year>20\\d\\d|\\d\\d)(?<month>[01]\\d)(?<day>[0-3]\\d)[T _-]${PACKED_CLOCK}`),
  // E0131 10:00:00.123456
  spelling(`(?<level>[IWEF])(?<year>20\\d\\d)?(?<month>[01]\\d)(?<day>[0-3]\\d) ${FULL_CLOCK}`),
  // 01-31 10:00:00.123
  spelling(`(?<!/)(?<month>[01]\\d)[-/.](?<day>[0-3]\\d) ${FULL_CLOCK}`),
];

/** These could be other things too, so they count only in a log that has no dated ones. */
export const UNDATED_SPELLINGS: Spelling[] = [
  spelling("(?<=^\\[?)(?<epoch>1\\d{9})(?:\\.?(?<fraction>\\d{3}|\\d{6}|\\d{9})|\\.\\d+)?(?=[\\s\\]]|$)"),
  spelling(`(?<!:)(?=\\d\\d?:\\d\\d:\\d\\d(?!:\\d\\d\\b))${CLOCK}`),
];

/** What may stand before a stamp: a few fields such as a file's name or a client, or columns between tabs. */
const BEFORE_STAMP = /^\s*(?:\S+ +){0,4}\S*$|^(?:[^\t]+\t){1,3}\ufeff?$/;
const SEARCHED_CHARS = 240;

/** The stamp in the first of these spellings that the line has. An indented line must begin with it. */
export function findStamp(line: string, spellings: Spelling[]): Stamp | undefined {
  const head = line.slice(0, SEARCHED_CHARS);
  for (const find of spellings) {
    const stamp = find(head);
    if (!stamp) continue;
    const before = head.slice(0, stamp.start);
    if (before === "" || (BEFORE_STAMP.test(before) && !/^\s+[^\s[]/.test(before))) return stamp;
  }
  return undefined;
}
