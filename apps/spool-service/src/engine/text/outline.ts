// The headings of a Markdown document.
import type { Heading, TextProfile } from "@spindl/contracts";
import type { Table } from "../store/open-result.js";
import { type Lines, sqlColumn } from "./lines.js";

const MAX_HEADINGS = 300;
const SAMPLED_HEADINGS = 100;
const TITLE_CHARS = 100;
/** A text with more lines that could be headings is no document. */
const MAX_MARKED_LINES = 50_000;

const FENCE = /^(`{3,}(?=[^`]*$)|~{3,})/;
const HASHES = /^(#{1,6})[ \t]+(\S.*)/;
const UNDERLINE = /^(={3,}|-{3,})\s*$/;

/** The beginnings of the lines that may be a heading, an underline or a fence. */
function markedLines(table: Table): [line: number, text: string][] {
  const text = sqlColumn(table, "text");
  return table.db
    .prepare<[], [number, string]>(
      `SELECT rowid, substr(${text}, 1, 400) FROM ${table.sqlName}
       WHERE ${text} GLOB '[#\`~=]*' OR ${text} GLOB '---*' LIMIT ${MAX_MARKED_LINES}`,
    )
    .raw()
    .all();
}

/** A title without its closing hashes, its tags and the addresses of its links. */
function plainTitle(title: string): string {
  return title
    .replace(/!?\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replace(/<\/?(?:a|img|span|code|br|sup)\b[^>]*>|\s#+\s*$/g, "")
    .trim()
    .slice(0, TITLE_CHARS)
    .toWellFormed();
}

function headingAt(line: number, text: string, lines: Lines): Heading | undefined {
  const [, hashes, title = ""] = HASHES.exec(text) ?? [];
  if (hashes) return { line, depth: hashes.length, title: plainTitle(title) };
  if (line === 1 || !UNDERLINE.test(text)) return undefined;
  // An underlined title stands alone, unlike the last line of front matter or of a list.
  const [above = "", before = ""] = lines.slice(Math.max(1, line - 2), line - 1).reverse();
  if (before.trim() !== "" || !/^[^\s#]/.test(above) || above.length > TITLE_CHARS) return undefined;
  return { line: line - 1, depth: text.startsWith("=") ? 1 : 2, title: plainTitle(above) };
}

/** Comments begin with `#` too, but in blocks, and seldom with more than one. */
function areComments(headings: Heading[]): boolean {
  const inBlocks = headings.filter(({ line }, index) => headings[index - 1]?.line === line - 1);
  return inBlocks.length > headings.length / 3;
}

/** The shallowest headings, and then a sample of the others that reaches to the document's end. */
function thinned(headings: Heading[]): Heading[] {
  if (headings.length <= MAX_HEADINGS) return headings;
  const byDepth = headings.toSorted((a, b) => a.depth - b.depth);
  const others = byDepth.splice(MAX_HEADINGS - SAMPLED_HEADINGS);
  const step = Math.ceil(others.length / SAMPLED_HEADINGS);
  const sample = others.filter((_, index) => (others.length - 1 - index) % step === 0);
  return [...byDepth, ...sample].sort((a, b) => a.line - b.line);
}

export function outlineOf(table: Table, lines: Lines): TextProfile["outline"] {
  const marked = markedLines(table);
  const all: Heading[] = [];
  let openFence: string | undefined;
  for (const [line, text] of marked.length < MAX_MARKED_LINES ? marked : []) {
    const fence = FENCE.exec(text)?.[0];
    if (openFence) {
      if (fence?.startsWith(openFence) && fence === text.trim()) openFence = undefined;
    } else if (fence) openFence = fence;
    else {
      const heading = headingAt(line, text, lines);
      if (heading?.title) all.push(heading);
    }
  }
  const standsAlone = ({ line }: Heading): boolean =>
    line === lines.total || lines.slice(line + 1, line + 1)[0]?.trim() === "";
  const isDocument = all.some(({ depth }) => depth > 1) || all.every(standsAlone);
  if (all.length < 2 || !isDocument || areComments(all)) return undefined;

  let headings = all;
  for (let depth = 5; headings.length > MAX_HEADINGS && depth > 0; depth--) {
    const shallower = all.filter((heading) => heading.depth <= depth);
    if (shallower.length >= 10) headings = shallower;
  }
  return { headings: thinned(headings), total_headings: all.length };
}
