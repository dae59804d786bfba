// Words in which a source says that it left something out.
import type { FileLines } from "@spindl/contracts";

/** Room for a banner above a notice, and for advice and a box's border below one. */
const HEAD_LINES = 4;
const TAIL_LINES = 6;
const EDGE_BYTES = 1500;
const GAP_BYTES = 256 * 1024;
const QUOTED_CHARS = 160;

const N = String.raw`\d(?:[\d,_]*\d)?`;
const THINGS =
  "(?:results?|rows?|records?|items?|lines?|matches|entries|files|characters|chars|tokens|bytes)";
const SUBJECT = `(?:the )?(?:${N} )?(?:(?:content|output|response|text|list|file|logs?|data|query|search|result set|${THINGS}) ){0,2}`;
const WAS = "(?:(?:is|are|was|were|has been|have been) )?";
const CUT = String.raw`${WAS}(?:truncated|cut off|(?:limited to|capped at) (?:the )?(?:first )?\d)`;
const OPENING = String.raw`^\W{0,8}(?:(?:note|notice|warning|info)\W{1,4})?`;
const pattern = (source: string): RegExp => new RegExp(source, "i");

/** Each begins a line, so it cannot be the end of a record. */
const NOTICES = [
  // "Output truncated.", "[truncated 300 lines]"
  String.raw`${SUBJECT}${CUT}(?= *$|[^ \w,]|, | (?:to|at|after|due|because|for|from|by \d|\d|\(|-)|\d)`,
  // "... and 1,200 more rows", and a tibble's "# i 4,990 more rows"
  String.raw`(?:and |with |i |there are )?${N} (?:more|additional|remaining|other) ${THINGS}\b`,
  String.raw`${N} (?:more )?${THINGS} ${WAS}(?:omitted|not shown|hidden|remain(?:ing)?)\b`,
  String.raw`(?:\.{3}|…) ?(?:and |\+)${N} more\b`,
  // Spark, and R
  `(?:only (?:showing|returning) (?:the )?(?:first|top)|showing only (?:the )?(?:first|top)|only the first) ${N} ${THINGS}`,
  `reached .{0,40}omitted ${N}`,
  String.raw`(?:max(?:imum)? )?(?:row|result|output|size) limit (?:of ${N} (?:\w+ )?)?${WAS}(?:reached|exceeded)`,
  // "[Reading 1000 lines from start (total: 2600 lines, 1600 remaining)]", and DuckDB's "5000 rows (40 shown)"
  String.raw`(?:reading|showing) .{0,80}[ (][1-9][\d,]* (?:\w+ )?remaining`,
  String.raw`(?:${N}|\?) rows\b.{0,40}\b${N} shown\)`,
].map((notice) => pattern(`${OPENING}${notice}.*`));

/** Each may follow the text that was cut, on the same line. */
const CLOSING_NOTICES = [
  pattern(
    String.raw`(?:[[(]\.{0,3} ?|<\w+>)${SUBJECT}${CUT}(?= *$|[^ \w]| (?:to|at|after|due|because|for|\d|\(|-)|\d).*`,
  ),
  new RegExp(String.raw`\b(?:Content|Output|Results?|Response) ${CUT}\b.*\b(?:[Cc]all|[Uu]se|[Pp]ass)\b.*`),
];

/** "Showing 200 of 375 items", "Found 375 (showing 1-200 of 375)", "Lines 1 to 200 of 375" */
const PORTION = pattern(
  String.raw`(?:(?:${OPENING}|[.,:;(] ?)(?:showing|returned|returning|displaying|displayed|fetched) (?:only )?(?:the )?(?:first |top |last |latest )?(?:\w+ )??|${OPENING}${THINGS}:? )(?:${N} ?(?:-|–|to) ?)?(${N})(?: \w+)?(?: (?:out )?of |/)(?:about |a total of )?(${N})\b(?! pages).*`,
);
/** The size that pandas, polars, psql and MySQL print with a table, whether or not they show all of it. */
const PRINTED_SIZE = pattern(
  String.raw`^(?:\[(${N}) rows x \d+ columns\]|shape: \((${N}),.*\)|(?:Name: .*, )?Length: (${N}), dtype.*|\((${N}) rows\)|(${N}) rows in set.*)$`,
);
/** What a client leaves where it took out a text's middle: "... [300 lines truncated] ...". */
const GAP = pattern(String.raw`(?:\n\[?(?:\.{3} ?\[?)?|…)${N} ${THINGS} truncated\]? ?(?:\.{3}|…)`);

/** "[Reading 1000 lines from start (total: 2600 lines, 1600 remaining)]", "Showing lines 1-1000 of 2600" */
const BANNER = pattern(
  String.raw`^\W{0,4}(?:(?:reading|read|showing) (${N}) lines (?:from|starting)|(?:\S+: )?(?:(?:reading|showing) )?lines (${N}) ?(?:-|–|to) ?(${N}))(?:.*?(?:total:?|\bof) (${N}))?(?:.*?[ (](${N}) (?:lines )?remaining)?.*(?:\r?\n|$)`,
);
/** A line of CSV or of a drawn table. */
const HAS_CELLS = /\D,\S|,\D\S*,|\t|\S +[|│] +\S/;

export const numberOf = (digits = ""): number => Number(digits.replace(/[,_]/g, ""));

export const quoted = (words: string): string =>
  JSON.stringify(
    words
      .replace(/<\/?\w+>|[│|]/g, "")
      .replace(/\s+/g, " ")
      .trim()
      .slice(0, QUOTED_CHARS)
      .toWellFormed(),
  );

/** A source speaks in the first or last lines of a text. The middle is data. */
export function edgeLines(text: Buffer): string[] {
  if (text.length === 0) return [];
  const linesOf = (start: number, end?: number): string[] =>
    text.toString("utf8", start, end).match(/^.*\S.*$/gm) ?? [];
  const tail = linesOf(Math.max(0, text.length - EDGE_BYTES)).slice(-TAIL_LINES);
  return [...new Set([...tail.reverse(), ...linesOf(0, EDGE_BYTES).slice(0, HEAD_LINES)])];
}

/** The edge lines of a table's text that may be no records, as a reader may take a footer for one. */
export const linesAround = (text: Buffer): string[] =>
  edgeLines(text).filter((line) => !HAS_CELLS.test(line));

/** A notice stands once. One that recurs belongs to the data, as in a log. */
export function standsOnce(notice: string, text: Buffer): boolean {
  const wording = notice.slice(0, 20);
  return text.indexOf(wording, text.indexOf(wording) + 1) < 0;
}

/** The notice that a text was cut. With `hasRecords`, its lines may be records, whose cells say nothing. */
export function cutNotice(text: Buffer, hasRecords = false): string | undefined {
  const patterns = hasRecords ? NOTICES : [...NOTICES, ...CLOSING_NOTICES];
  const notice = (hasRecords ? linesAround(text) : edgeLines(text))
    .flatMap((line) => patterns.flatMap((one) => one.exec(line)?.[0] ?? []))
    .find((found) => standsOnce(found, text));
  if (notice) return quoted(notice);
  const at = text.indexOf("truncated");
  const gap = at < 0 ? undefined : GAP.exec(text.toString("utf8", Math.max(0, at - 40), at + 20));
  return gap ? quoted(gap[0].trim()) : undefined;
}

/** The lines below a banner that tells which of a file's they are. Undefined unless they are as many as it says. */
export function fileLines(text: string): FileLines | undefined {
  const [banner, ...numbers] = BANNER.exec(text.slice(0, EDGE_BYTES)) ?? [];
  if (!banner) return undefined;
  const [stated, from = 0, to, total, remaining] = numbers.map((digits) =>
    digits ? numberOf(digits) : undefined,
  );
  const count = stated ?? Math.max(0, (to ?? 0) - from + 1);
  const lines = text.slice(banner.length).split("\n");
  if (lines.length > count && !lines[0]?.trim()) lines.shift();
  if (lines.length < count || lines.splice(count).join("").trim()) return undefined;
  return { lines, total, last: to ?? (total && remaining !== undefined ? total - remaining : undefined) };
}

/** Such as "Showing 200 of 375 items", with the last that is shown and the total. */
export function portionIn(lines: string[]): { words: string; last: number; total: number } | undefined {
  const [words, last, total] = lines.map((line) => PORTION.exec(line)).find(Boolean) ?? [];
  return words
    ? { words: quoted(words.replace(/^[.,:;(]/, "")), last: numberOf(last), total: numberOf(total) }
    : undefined;
}

/** A printed table's size, if that is more than it shows. A text has no more rows than lines. */
export function printedSize(text: Buffer): string | undefined {
  const [words, ...sizes] =
    edgeLines(text)
      .map((line) => PRINTED_SIZE.exec(line.trim()))
      .find(Boolean) ?? [];
  if (!words) return undefined;
  // A row of dots stands for the rows that are left out, and a column of dots for columns.
  const hasGap =
    /columns|shape|Length/.test(words) && /(^|\s)(\.{3}|…)\s/.test(text.toString("utf8", 0, GAP_BYTES));
  const shown = text.toString("latin1").split("\n").length;
  return hasGap || numberOf(sizes.find(Boolean)) > shown
    ? `it shows less than its size, ${quoted(words)}`
    : undefined;
}
