// Shortens a cell so that what a query found in it stays in view.
import { isJsonObject, type JsonObject, type JsonValue } from "@spindl/contracts";
import { cellText, cutText, shortenText, shrink } from "./shorten.js";

const CHARS_BEFORE = 60;
const CHARS_AFTER = 100;
/** About the length of the marks between two excerpts. */
const MARKS_CHARS = 30;
/** Less of a matching element would hardly show its match. */
const ELEMENT_CHARS = 80;

interface Excerpt {
  start: number;
  end: number;
  line: number;
}

/** The place at or just before `at` that splits no surrogate pair. */
const boundary = (text: string, at: number): number => cutText(text, Math.max(0, at)).length;

/** Each match within its line, apart from those that an earlier excerpt already shows. */
function excerptsOf(text: string, sought: RegExp): Excerpt[] {
  const excerpts: Excerpt[] = [];
  let line = 1;
  let lineStart = 0;
  let lineBreak = text.indexOf("\n");
  for (const { index, 0: found } of text.matchAll(sought)) {
    const shownTo = excerpts.at(-1)?.end ?? 0;
    if (index + found.length <= shownTo) continue;
    while (lineBreak >= 0 && lineBreak < index) {
      line++;
      lineStart = lineBreak + 1;
      lineBreak = text.indexOf("\n", lineStart);
    }
    const start = Math.max(shownTo, lineStart, boundary(text, index - CHARS_BEFORE));
    const lineEnd = Math.max(index + found.length, lineBreak < 0 ? text.length : lineBreak);
    excerpts.push({
      start,
      end: Math.min(lineEnd, boundary(text, index + found.length + CHARS_AFTER)),
      line,
    });
  }
  return excerpts;
}

/** One stretch around the first match. The first mark's count is the offset at which it begins. */
function aroundFirst(text: string, chars: number, sought: RegExp): string {
  const [hit] = text.matchAll(sought);
  if (!hit || hit.index + hit[0].length <= chars) return shortenText(text, chars);
  const skipped = boundary(text, hit.index - Math.floor(chars / 4));
  return (skipped === 0 ? "" : `[+${skipped} chars]…`) + shortenText(text.slice(skipped), chars);
}

function shortenAround(text: string, chars: number, sought: RegExp): string {
  const excerpts = excerptsOf(text, sought);
  if (excerpts.length < 2) return aroundFirst(text, chars, sought);
  const hasLines = text.includes("\n");
  let shown = "";
  let done = 0;
  let left = excerpts.length;
  for (const { start, end, line } of excerpts) {
    if (shown.length + end - start + MARKS_CHARS > chars) break;
    if (start > done) shown += `${done > 0 ? "…" : ""}[+${start - done} chars]…`;
    shown += `${hasLines ? `[line ${line}] ` : ""}${text.slice(start, end)}`;
    done = end;
    left--;
  }
  if (done === 0) return `${aroundFirst(text, chars, sought)}[+${left - 1} matches]`;
  return `${shown}${done < text.length ? `…[+${text.length - done} chars]` : ""}${left > 0 ? `[+${left} matches]` : ""}`;
}

function holds(value: JsonValue, sought: RegExp): boolean {
  if (Array.isArray(value) || isJsonObject(value))
    return Object.values(value).some((one) => holds(one, sought));
  return value !== null && String(value).search(sought) >= 0;
}

/** The matching elements, with a count of the others in their places. */
function arrayAround(array: JsonValue[], chars: number, sought: RegExp): JsonValue {
  const found = [...array.keys()].filter((index) => holds(array[index] as JsonValue, sought));
  const share = Math.max(Math.min(chars, ELEMENT_CHARS), Math.floor(chars / found.length) - MARKS_CHARS);
  const kept: JsonValue[] = [];
  let room = chars;
  let next = 0;
  let left = found.length;
  for (const index of found) {
    if (next > 0 && room <= 0) break;
    if (index > next) kept.push(`…[+${index - next} items]`);
    const element = shrinkAround(array[index] as JsonValue, share, sought);
    kept.push(element);
    room -= cellText(element).length + MARKS_CHARS;
    next = index + 1;
    left--;
  }
  const more = left > 0 ? `[+${left} matches]` : "";
  return next < array.length ? [...kept, `…[+${array.length - next} items]${more}`] : kept;
}

/** The matching members, after as many of the others as tell which object it is. */
function objectAround(object: JsonObject, chars: number, sought: RegExp): JsonValue {
  const members = Object.entries(object);
  const found = members
    .filter(([, member]) => holds(member, sought))
    .slice(0, Math.ceil(chars / ELEMENT_CHARS));
  const others = Object.fromEntries(members.filter((member) => !found.includes(member)));
  const share = Math.floor((chars * 3) / 4 / found.length);
  return {
    ...(shrink(others, Math.floor(chars / 4)) as JsonObject),
    ...Object.fromEntries(found.map(([key, member]) => [key, shrinkAround(member, share, sought)])),
  };
}

/** Like `shrink`, but keeps the matches of a global pattern, and counts those for which there is no room. */
export function shrinkAround(value: JsonValue, chars: number, sought: RegExp): JsonValue {
  const shrunk = shrink(value, chars);
  if (shrunk === value || chars === 0 || !holds(value, sought)) return shrunk;
  if (Array.isArray(value)) return arrayAround(value, chars, sought);
  return isJsonObject(value)
    ? objectAround(value, chars, sought)
    : shortenAround(cellText(value), chars, sought);
}
