import type { JsonValue, PartHints, PartLayout } from "@spindl/contracts";
import type { Cells, Doubt, Spans } from "../detection.js";

/** With more prose than this, a table must be most of a part to be its records. */
export const BRIEF_BYTES = 600;

export interface PartTable {
  path: string;
  shape: string;
  /** Spans of the part's bytes, or else each record's JSON. */
  records: Spans | string[];
  /** For rows of text, whose `records` hold each cell as it was written. */
  cells?: Cells;
  layout?: Extract<PartLayout, { kind: "array" }>;
  doubts?: Doubt[];
  notes?: string[];
  /** Text stands between the records, so a table of them would leave it out. */
  isInterrupted?: boolean;
}

/** One of several results that become one table: its records, and all that lies around them. */
export interface Part {
  table?: PartTable;
  envelopes: JsonValue[];
  prose: string;
}

export interface Expected extends PartHints {
  /** The shape of the parts so far. */
  shape?: string;
}

export const countOf = ({ records }: PartTable): number =>
  Array.isArray(records) ? records.length : records.starts.length;

/** Each record's JSON. `decoded` is the bytes as text, if that is at hand. */
export function textsOf(bytes: Buffer, { records }: Pick<PartTable, "records">, decoded?: string): string[] {
  if (Array.isArray(records)) return records;
  const { starts, ends } = records;
  const text = decoded ?? bytes.toString();
  // In ASCII a byte is a character, and slices cost far less than decoding each record.
  const slice =
    text.length === bytes.length
      ? (start: number, end?: number) => text.slice(start, end)
      : (start: number, end?: number) => bytes.toString("utf8", start, end);
  const texts: string[] = [];
  for (let index = 0; index < starts.length; index++) texts.push(slice(starts[index] as number, ends[index]));
  return texts;
}
