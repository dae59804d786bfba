import type { TextLine, TextProfile } from "@spindl/contracts";
import { type Table, whileOpen } from "../store/open-result.js";
import { eachLine, isTableOfLines, type Lines, partOfLine, sqlColumn, tableLines } from "./lines.js";
import { logProfile } from "./log-profile.js";
import { outlineOf } from "./outline.js";

const END_LINES = 5;
/** How far from either end lines that are not blank are sought. */
const SOUGHT_LINES = 100;
const LINE_CHARS = 300;

function endsOf(lines: Lines): Pick<TextProfile, "beginning" | "end"> {
  const filled = (first: number, last: number): [number, string][] =>
    [...eachLine(lines, Math.max(1, first), last)].filter(([, text]) => text.trim() !== "");
  const top = filled(1, SOUGHT_LINES);
  const bottom = filled(lines.total - SOUGHT_LINES + 1, lines.total).slice(-END_LINES);
  const beginning = top
    .slice(0, Math.min(END_LINES, Math.ceil(top.length / 2)))
    .map(([line, text]) => partOfLine(line, text, 0, LINE_CHARS));
  const lastShown = beginning.at(-1)?.line ?? 0;
  const end = bottom.flatMap(([line, text], index): TextLine[] => {
    // The very end may tell that the text was cut, or how a run came out.
    const from = index === bottom.length - 1 ? text.length - LINE_CHARS : 0;
    return line > lastShown || from > 0 ? [partOfLine(line, text, from, Math.max(0, from) + LINE_CHARS)] : [];
  });
  return { beginning, end };
}

/** What a summary tells of a spool of lines. Undefined for any other. */
export const textProfile = whileOpen((table: Table): TextProfile | undefined => {
  if (!isTableOfLines(table)) return undefined;
  const lines = tableLines(table);
  const bytes = table.db
    .prepare<[], number>(`SELECT total(octet_length(${sqlColumn(table, "text")}) + 1) FROM ${table.sqlName}`)
    .pluck()
    .get() as number;
  const log = logProfile(table);
  return { bytes, ...endsOf(lines), ...(log ? { log } : { outline: outlineOf(table, lines) }) };
});
