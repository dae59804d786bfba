// Data with prose around it. Each region is searched like a result of its own, and the prose stays.
import type { JsonValue } from "@spindl/contracts";
import { looksLikeJson } from "../json/json-values.js";
import { isContainer, skipSpace, skipValue } from "../json/scan.js";
import { type Found, partOf, type Recogniser, type Search, type Source } from "../search.js";
import { lineSpans } from "./lines.js";
import { isRule } from "./markdown-table.js";
import { untrustedRegion } from "./untrusted.js";

type Regions = (bytes: Buffer) => Iterable<[start: number, end: number]>;

const MAX_PROSE_LINES = 50;
const MAX_PROSE_BYTES = 256 * 1024;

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
  let block: { start: number; lines: number; ruled: boolean } | undefined;
  for (const [start, end] of lineSpans(bytes)) {
    const line = bytes.subarray(start, end);
    if (line.includes("|")) {
      block ??= { start, lines: 0, ruled: false };
      if (++block.lines === 2) block.ruled = isRule(line.toString());
      continue;
    }
    if (block?.ruled) yield [block.start, start];
    block = undefined;
  }
  if (block?.ruled) yield [block.start, bytes.length];
};

/** JSON that begins a line or follows a colon, near the top, and is most of the text. */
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
    if (end - start > bytes.length / 2) return yield [start, end];
    // Records in a row run on to the end; a small value before a larger one is prose.
    const next = skipSpace(bytes, end);
    if (start > 0 && isContainer(bytes[next]) && skipValue(bytes, next) - next <= bytes.length / 2) {
      return yield [start, bytes.length];
    }
    from = Math.max(from, end);
  }
};

function searchRegions(source: Source, search: Search, regions: Regions): Found | undefined {
  const { bytes } = source;
  const parts: Found[] = [];
  const prose: Buffer[] = [];
  let copied = 0;
  for (const [start, end] of regions(bytes)) {
    const isPart = end - start > search.tableBytes && end - start < bytes.length;
    const found = isPart ? search.within(partOf(source, start, end)) : undefined;
    if (!found) continue;
    parts.push(found);
    prose.push(bytes.subarray(copied, start), Buffer.from(`[spooled: ${found.tables[0]?.path}]\n`));
    copied = end;
  }
  if (parts.length === 0) return undefined;

  const all = Buffer.concat([...prose, bytes.subarray(copied)]);
  const notes = parts.flatMap((part) => part.notes ?? []);
  if (all.length > MAX_PROSE_BYTES)
    notes.push("The prose in response_data is cut. The original text has all of it.");
  const rests = parts.flatMap(({ rest }): JsonValue[] => (rest === undefined ? [] : [rest]));
  const text = all.toString("utf8", 0, MAX_PROSE_BYTES).trim();
  const rest =
    rests.length === 0 ? { text } : { text, data: rests.length === 1 ? (rests[0] as JsonValue) : rests };
  return { tables: parts.flatMap((part) => part.tables), rest: rest as JsonValue, notes };
}

export const amidProse: Recogniser = (source, search) => {
  for (const regions of [untrustedRegion, fences, markdownTables, bareJson]) {
    const found = searchRegions(source, search, regions);
    if (found) return found;
  }
  return undefined;
};
