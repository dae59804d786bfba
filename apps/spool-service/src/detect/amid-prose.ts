// Where data stands amid prose.
import { looksLikeJson } from "./json/json-values.js";
import { isContainer, skipSpace, skipValue } from "./json/scan.js";
import { type Regions, searchRegions } from "./regions.js";
import type { Recogniser } from "./search.js";
import { drawnTables } from "./tables/drawn-table.js";
import { htmlTables } from "./tables/html-table.js";
import { lineSpans } from "./text/lines.js";
import { TOON_HEADER } from "./text/toon.js";
import { untrustedRegion } from "./text/untrusted.js";

const MAX_PROSE_LINES = 50; // Above JSON: corpus/tables/json-below-echoed-code.
const MAX_LEAD_IN_LINES = 5; // Set by corpus/tables/xml-amid-prose.
const MAX_FOOTER_BYTES = 1000; // Set by corpus/tables/xml-amid-prose.
const MAX_FENCE_CHARS = 40; // A longer line is code of its own: corpus/tables/csv-in-fence.
const OPENING_CHARS = 5; // Set by corpus/tables/jsonl-split-by-prose.
const MIN_JSON_SHARE = 1 / 8; // A smaller value may be one record: corpus/tables/jsonl-split-by-prose.
const INDENTED_SHAPES = ["xml", "toon", "yaml", "python"];
/** How XML (`<orders>`), Python's values (`[{'`, `[(`) or a YAML list (`- name: `) begin. */
const DATA_START = /^(<\?xml|<[\w:.-]+[ >]|\[?\{'|\[\(|- [\w ]+: )/;

/** Code up to the literal that it holds: `rules = {`, `export default [`, `register("a", {` or `var list =`. */
const STATEMENT =
  /^\s*(?:[\w$@][\w$.:<>[\]"' ]*= *|export default |return |[\w$.]+\((?:["'\w$./-]+, *)*)(?:[\w$.]+\()?(?:[[{]|(?<== *)$)/;
/** JSON with comments, as in a `tsconfig.json`. */
const COMMENTED_OBJECT = /^\{\s*\/[/*]/;
/** A literal goes on over the lines that are indented, empty or begin with a bracket. */
const WITHIN_LITERAL = /^(\s|[[{]|$)/;

/** Gives a function that takes a text's lines in order, and tells which belong to a literal in code. */
function codeFollower(bytes: Buffer): (start: number, end: number) => boolean {
  let isInLiteral = false;
  return (start, end) => {
    const head = bytes.toString("latin1", start, Math.min(end, start + 200));
    if (isInLiteral && WITHIN_LITERAL.test(head)) return true;
    const isCode = STATEMENT.test(head) || COMMENTED_OBJECT.test(bytes.toString("latin1", start, start + 20));
    const staysOpen = head.split(/[[{]/).length > head.split(/[\]}]/).length || /=\s*$/.test(head);
    isInLiteral = isCode && staysOpen;
    return isCode;
  };
}

const fences: Regions = function* (bytes) {
  if (!bytes.includes("```")) return;
  let open: number | undefined;
  for (const [start, end, next] of lineSpans(bytes)) {
    if (end - start > MAX_FENCE_CHARS || !/^ {0,3}```/.test(bytes.toString("latin1", start, end))) continue;
    if (open !== undefined) yield [open, start];
    open = open === undefined ? next : undefined;
  }
};

/** A unified diff marks each line of a table, which would then be read as part of its first cell. */
const tablesOutsideDiffs: Regions = (bytes) => {
  const hunk = bytes.indexOf("\n@@ -");
  return hunk >= 0 && !bytes.subarray(0, hunk).includes("```") ? [] : drawnTables(bytes);
};

/** XML, TOON, a YAML list or Python's values, below a line or two of prose and perhaps above some. */
const belowLeadIn: Regions = function* (bytes) {
  let region: [start: number, end: number] | undefined;
  let number = 0;
  for (const [start, end] of lineSpans(bytes)) {
    const line = bytes.toString("utf8", start, Math.min(end, start + 1000));
    if (region) {
      if (/^[^\s<[\]{}#-]/.test(line) && !TOON_HEADER.test(line) && bytes.length - start < MAX_FOOTER_BYTES)
        break;
      region[1] = end;
    } else if (++number > MAX_LEAD_IN_LINES) return;
    else if (DATA_START.test(line) || TOON_HEADER.test(line)) region = [start, end];
  }
  // A region that is the whole text, give or take its last line break, has been tried already.
  if (region && region[1] - region[0] < bytes.length - 2) yield region;
};

/** Where JSON begins in a line, at its start or after a colon. */
export function jsonStartIn(bytes: Buffer, from: number, to: number): number | undefined {
  const lead = /^(?:\xef\xbb\xbf)?\s*(?=[[{])|: *(?=[[{])/.exec(
    bytes.toString("latin1", from, Math.min(to, from + 500)),
  );
  const start = from + (lead ? lead.index + lead[0].length : 0);
  return looksLikeJson(bytes, start) ? start : undefined;
}

/** JSON that begins a line or follows a colon, near the top, and is much of the text. Not a literal in code. */
const bareJson: Regions = function* (bytes) {
  let from = 0;
  const isCode = codeFollower(bytes);
  /** Where a line first began with each opening, such as `{"id"`: records that prose splits begin alike. */
  const firstAt = new Map<string, number>();
  for (let lines = 0; lines < MAX_PROSE_LINES; lines++) {
    const [line] = lineSpans(bytes, from);
    if (!line) return;
    const start = jsonStartIn(bytes, line[0], line[1]);
    from = line[2];
    if (isCode(line[0], line[1]) || start === undefined) continue;
    const end = skipValue(bytes, start, 0, true);
    // Records in a row run on to the end; a small value beside a larger one is prose.
    const next = skipSpace(bytes, end);
    const opening = bytes.toString("latin1", start, start + OPENING_CHARS);
    if (!firstAt.has(opening) && start === line[0]) firstAt.set(opening, start);
    const isMinor = (at: number): boolean => skipValue(bytes, at, 0, true) - at <= bytes.length / 2;
    if (start > 0 && isContainer(bytes[next]) && isMinor(start) && isMinor(next))
      return yield [firstAt.get(opening) ?? start, bytes.length];
    if (end - start > bytes.length * MIN_JSON_SHARE) {
      firstAt.clear();
      yield [start, end];
    }
    from = Math.max(from, end);
  }
};

export const amidProse: Recogniser = (source, search) =>
  searchRegions(source, search, [untrustedRegion, fences, htmlTables, tablesOutsideDiffs, bareJson]);

/** Tried after YAML, as the same lines may belong to a larger whole. */
export const afterLeadIn: Recogniser = (source, search) => {
  const found = searchRegions(source, search, [belowLeadIn]);
  // Only indented formats count: in any other, the lines that were taken for a footer may be records.
  return found?.tables.every(({ shape }) => INDENTED_SHAPES.includes(shape)) ? found : undefined;
};
