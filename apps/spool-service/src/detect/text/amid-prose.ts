// Where data stands amid prose.
import { looksLikeJson } from "../json/json-values.js";
import { isContainer, skipSpace, skipValue } from "../json/scan.js";
import { type Regions, searchRegions } from "../regions.js";
import type { Recogniser } from "../search.js";
import { lineSpans } from "./lines.js";
import { isRule } from "./markdown-table.js";
import { untrustedRegion } from "./untrusted.js";

const MAX_PROSE_LINES = 50;

const fences: Regions = function* (bytes) {
  if (!bytes.includes("```")) return;
  let open: number | undefined;
  for (const [start, end, next] of lineSpans(bytes)) {
    if (end - start > 40 || !/^ {0,3}```/.test(bytes.toString("latin1", start, end))) continue;
    if (open !== undefined) yield [open, start];
    open = open === undefined ? next : undefined;
  }
};

const markdownTables: Regions = function* (bytes) {
  if (!bytes.includes("|")) return;
  let table: number | undefined;
  /** Where the line above begins, if it could be a header. */
  let above: number | undefined;
  for (const [start, end] of lineSpans(bytes)) {
    const line = bytes.subarray(start, end);
    if (line.includes("|")) {
      if (table === undefined && isRule(line.toString())) table = above;
      above = start;
      continue;
    }
    if (table !== undefined) yield [table, start];
    table = undefined;
    above = undefined;
  }
  if (table !== undefined) yield [table, bytes.length];
};

/** JSON that begins a line or follows a colon, near the top, and is much of the text. */
const bareJson: Regions = function* (bytes) {
  let from = 0;
  for (let lines = 0; lines < MAX_PROSE_LINES; lines++) {
    const [line] = lineSpans(bytes, from);
    if (!line) return;
    const head = bytes.toString("latin1", line[0], Math.min(line[1], line[0] + 500));
    const lead = /^\s*(?=[[{])|: *(?=[[{])/.exec(head);
    const start = line[0] + (lead ? lead.index + lead[0].length : 0);
    from = line[2];
    if (!looksLikeJson(bytes, start)) continue;
    const end = skipValue(bytes, start);
    // Records in a row run on to the end; a small value beside a larger one is prose.
    const next = skipSpace(bytes, end);
    const isMinor = (size: number): boolean => size <= bytes.length / 2;
    if (
      start > 0 &&
      isMinor(end - start) &&
      isContainer(bytes[next]) &&
      isMinor(skipValue(bytes, next) - next)
    ) {
      return yield [start, bytes.length];
    }
    if (end - start > bytes.length / 8) yield [start, end];
    from = Math.max(from, end);
  }
};

export const amidProse: Recogniser = (source, search) =>
  searchRegions(source, search, [untrustedRegion, fences, markdownTables, bareJson]);
