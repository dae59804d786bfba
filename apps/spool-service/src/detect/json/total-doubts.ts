import type { Doubt, Spans } from "../detection.js";
import { lastTotalDoubts } from "../grid/totals.js";
import { areSimilar } from "../similar.js";
import { MIN_RECORDS } from "../thresholds.js";
import { Outline } from "./outline.js";
import { isContainer } from "./scan.js";

/** Bounds work: a report's rows are short. */
const MAX_RECORD_BYTES = 2000;

/** A doubt if the last of some JSON records is labelled as a total. */
export function totalDoubts(bytes: Buffer, { starts, ends }: Spans): Doubt[] {
  return lastTotalDoubts(starts.length, (index) => {
    const [start, end] = [starts[index] as number, ends[index] as number];
    const text = end - start > MAX_RECORD_BYTES ? "" : bytes.toString("utf8", start, end);
    return Array.from(text.matchAll(/"([^"]*)"\s*[,}\]]/g), (match) => match[1] as string);
  });
}

export function keysAt(bytes: Buffer, start: number | undefined): string[] {
  if (start === undefined || !isContainer(bytes[start])) return [];
  const value = new Outline(bytes, start);
  return value.isObject ? value.map((index) => value.key(index)) : [];
}

/** A block of totals before or after the records cannot be told from a record for sure. */
function strangerDoubts(bytes: Buffer, { starts }: Spans): Doubt[] {
  if (starts.length < MIN_RECORDS) return [];
  const keysOf = (index: number): string[] => keysAt(bytes, starts.at(index));
  const inner = [1, starts.length >> 1, -2].map(keysOf);
  if (!areSimilar(inner)) return [];
  const usual = new Set(inner.flat());
  return Object.entries({ first: 0, last: -1 })
    .filter(([, index]) => !keysOf(index).some((key) => usual.has(key)))
    .map(([end]) => ({
      note: `The ${end} record is unlike the others, and counts as one unless it is filtered out.`,
    }));
}

/** The doubts about values that stand in a row, as those of JSON Lines do. */
export const lineDoubts = (bytes: Buffer, spans: Spans): Doubt[] => [
  ...strangerDoubts(bytes, spans),
  ...totalDoubts(bytes, spans),
];
