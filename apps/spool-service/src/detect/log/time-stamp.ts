// Finds the time stamp at the head of a log's line, in the spellings that programs use.

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

const WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?";
const MONTH_NAME = `(?<month>${MONTHS.map((name) => `[${name.charAt(0).toUpperCase()}${name.charAt(0)}](?:${name.slice(1)}|${name.slice(1).toUpperCase()})`).join("|")})[a-z]{0,6}`;
const FRACTION = "(?:[.,:](?<fraction>\\d{1,9}))?";
const ZONE =
  "(?: ?(?<zone>(?:UTC|GMT)?[+-][01]\\d(?::?[0-5]\\d)?(?![\\w./:-])(?: UTC)?|(?:Z|UTC|GMT)\\b)| [A-Z]{1,3}[DSE]T\\b(?<!GET|POST|TEST|SET|LIST|HOST|REST))?";
const CLOCK = `(?<hour>\\d\\d?)[:.](?<minute>\\d\\d)(?:[:.](?<second>\\d\\d)${FRACTION})?(?!\\d)(?: ?(?<half>[AP]M|[ap]m)\\b)?${ZONE}`;
const FULL_CLOCK = `(?=\\d\\d?[:.]\\d\\d[:.]\\d\\d)${CLOCK}`;
const PACKED_CLOCK = `(?<hour>\\d\\d):?(?<minute>\\d\\d):?(?<second>\\d\\d)${FRACTION}(?!\\d)${ZONE}`;

const spelling = (source: string): RegExp => new RegExp(`(?<![A-Za-z\\d])${source}`);

/** `a`, `b` and `c` are a date's numbers where their order is open. */
export const DATED_SPELLINGS: RegExp[] = [
  // 2024-01-31T10:00:00Z, 2024/01/31 10:00:00, 2024-01-31-10.00.00.123
  spelling(`(?<year>\\d{4})[-/.](?<month>\\d\\d?)[-/.](?<day>\\d\\d?)(?:[T_@:-]|,? {1,2}| - )${CLOCK}`),
  // Jan 31 10:00:00, Wed Jan 31 10:00:00 2024, Jan 31, 2024 10:00:00 AM
  spelling(
    `${WEEKDAY}(?:(?<yearBefore>20\\d\\d)[ -])?${MONTH_NAME}(?: {1,2}|-)(?<day>\\d\\d?),? (?:(?<year>\\d{4}),? )?${FULL_CLOCK}(?: (?<yearAfter>(?:19|20)\\d\\d)(?=[\\]: ]|$))?`,
  ),
  // 31/Jan/2024:10:00:00 +0100, Wed, 31 Jan 2024 10:00:00 GMT
  spelling(`${WEEKDAY}(?<day>\\d\\d?)[ /-]${MONTH_NAME}[ /-](?:(?<year>\\d{4}|\\d\\d)[ :])?${FULL_CLOCK}`),
  // 31/01/2024 10:00:00, 1/31/24, 10:00 AM, 24/01/31 10:00:00
  spelling(`(?<a>\\d\\d?)[-/.](?<b>\\d\\d?)[-/.](?<c>\\d{4}|\\d\\d)(?:,? | - |[:-])${CLOCK}`),
  // 20240131T100000Z, 20240131-10:00:00:123, 240131 100000
  spelling(`(?<year>20\\d\\d|\\d\\d)(?<month>[01]\\d)(?<day>[0-3]\\d)[T _-]${PACKED_CLOCK}`),
  // E0131 10:00:00.123456
  spelling(`(?<level>[IWEF])(?<year>20\\d\\d)?(?<month>[01]\\d)(?<day>[0-3]\\d) ${FULL_CLOCK}`),
  // 01-31 10:00:00.123
  spelling(`(?<![-/.])(?<month>[01]\\d)[-/.](?<day>[0-3]\\d) ${FULL_CLOCK}`),
];

/** These could be other things too, so they count only in a log that has no dated ones. */
export const UNDATED_SPELLINGS: RegExp[] = [
  /(?<=^\[?)(?<epoch>1\d{9})(?:\.?(?<fraction>\d{3}|\d{6}|\d{9}))?(?=[\s\]]|$)/,
  spelling(`(?<![:.])(?=\\d\\d?:\\d\\d:\\d\\d(?!:\\d\\d\\b))${CLOCK}`),
];

/** What may stand before a stamp: a few fields such as a file's name or a client, or columns between tabs. */
const BEFORE_STAMP = /^\s*(?:\S+ +){0,4}\S*$|^(?:[^\t]+\t){1,3}\ufeff?$/;
const SEARCHED_CHARS = 240;

export type StampParts = Record<string, string | undefined>;

export interface Stamp {
  spelling: RegExp;
  parts: StampParts;
  start: number;
  end: number;
}

/** The stamp in the first of these spellings that the line has. An indented line must begin with it. */
export function findStamp(line: string, spellings: RegExp[]): Stamp | undefined {
  const head = line.slice(0, SEARCHED_CHARS);
  for (const spelling of spellings) {
    const found = spelling.exec(head);
    if (!found) continue;
    const start = found.index;
    const before = head.slice(0, start);
    if (start > 0 && (!BEFORE_STAMP.test(before) || /^\s+[^\s[]/.test(before))) continue;
    return { spelling, parts: found.groups as StampParts, start, end: start + found[0].length };
  }
  return undefined;
}

/** From 1, for a month's number or its name. */
export const monthOf = (month: string): number => Number(month) || MONTHS.indexOf(month.toLowerCase()) + 1;

export const yearOf = ({ year, yearBefore, yearAfter }: StampParts): string | undefined =>
  year ?? yearBefore ?? yearAfter;
