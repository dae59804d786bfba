import { createRequire } from "node:module";
import type { JsonValue } from "@spindl/contracts";
import type { Doubt, FoundTable, Spans } from "./detection.js";

const MAX_PROSE_BYTES = 256 * 1024;
/** Of one result. Each becomes a spool. */
export const MAX_TABLES = 1000;
export const NAMED_ROWS = 5;

/** Bytes to look at: a part of the original, or text that was decoded from it. */
export interface Source {
  bytes: Buffer;
  /** Where they stand in the original, if they do. */
  offset?: number;
  /** Where they stand in the result's structure; empty at the top. */
  path: string;
}

export interface SizedTable extends FoundTable {
  bytes: number;
}

/** What a recogniser made of a source. */
export interface Found {
  tables: SizedTable[];
  /** The source without its tables; undefined if nothing is left. */
  rest?: JsonValue;
  notes?: string[];
}

/** One search for tables in a result. */
export interface Search {
  /** A table of more bytes than this is large. */
  tableBytes: number;
  /** A string of more bytes than this is searched like a result of its own. */
  textBytes: number;
  /** Whether an array at this path is large by its length alone. */
  isLong(path: string, length: number): boolean;
  /** Whether the caller named an array at or below this path. */
  isNamed(path: string): boolean;
  /** Whether a text keeps its lines beside a table that is told from its markup or layout. */
  keepsLines: boolean;
  /** Why something that looked like a table was not taken for one. */
  doubts: Set<string>;
  /** Runs every recogniser on a part of the source. */
  within(source: Source): Found | undefined;
}

/** Returns undefined for a source that does not have its shape. */
export type Recogniser = (source: Source, search: Search) => Found | undefined;

export const tablePath = (path: string): string => path || "results";

export const memberPath = (path: string, key: string): string => (path ? `${path}.${key}` : key);

export function partOf(source: Source, start: number, end: number): Source {
  const offset = source.offset === undefined ? undefined : source.offset + start;
  return { bytes: source.bytes.subarray(start, end), offset, path: source.path };
}

export function* mapIndexes<Item>(length: number, item: (index: number) => Item): Iterable<Item> {
  for (let index = 0; index < length; index++) yield item(index);
}

/** Records point into the original where they can, so that they are not stored twice. */
export function recordsAt({ bytes, offset }: Source, spans: Spans): FoundTable["records"] {
  const { starts, ends } = spans;
  if (offset === undefined)
    return mapIndexes(starts.length, (i) => bytes.toString("utf8", starts[i], ends[i]));
  if (offset === 0) return spans;
  return { starts: starts.map((at) => at + offset), ends: ends.map((at) => at + offset) };
}

/** Searches the JSON that a source was rewritten as. `shape` is what the source was, unless that was JSON too. */
export function searchConverted(
  json: string,
  shape: string | undefined,
  source: Source,
  search: Search,
): Found | undefined {
  const bytes = Buffer.from(json);
  const scale = source.bytes.length / bytes.length;
  const found = search.within({ bytes, path: source.path });
  for (const table of found?.tables ?? []) {
    table.shape = shape ?? table.shape;
    table.bytes *= scale;
  }
  return found;
}

/** Gives a function that numbers the names that it has seen before. */
export function uniqueNames(): (name: string) => string {
  /** For each name that is in use, the number of its latest copy. */
  const copies = new Map<string, number>();
  return (name) => {
    let unique = name;
    let copy = copies.get(name) ?? 1;
    while (copies.has(unique)) unique = `${name}~${++copy}`;
    copies.set(unique, 1).set(name, copy);
    return unique;
  };
}

/** Gives a function that writes a row of JSON texts as a record. */
export function recordWriter(names: string[]): (cells: string[]) => string {
  const keys = names.map(uniqueNames()).map((key) => `${JSON.stringify(key)}:`);
  return (cells) => `{${keys.map((key, index) => key + cells[index]).join(",")}}`;
}

/** Prose for `response_data`, with a note if it had to be cut. */
export function boundedProse(bytes: Buffer): { text: string; notes: string[] } {
  const isCut = bytes.length > MAX_PROSE_BYTES;
  return {
    text: bytes.toString("utf8", 0, MAX_PROSE_BYTES).trim(),
    notes: isCut ? ["The prose in response_data is cut. The original text has all of it."] : [],
  };
}

/** A doubt about some records, which names the first few. */
export function rowDoubt(rows: number[], doubt: string): Doubt {
  const more = rows.length > NAMED_ROWS ? ` and ${rows.length - NAMED_ROWS} more` : "";
  return { note: `_row ${rows.slice(0, NAMED_ROWS).join(", ")}${more}: ${doubt}.` };
}

/** The same find, with a doubt on each of its tables. */
export function withDoubt(found: Found | undefined, note: string): Found | undefined {
  for (const table of found?.tables ?? []) {
    table.doubts ??= [];
    table.doubts.push({ note });
  }
  return found;
}

/** The first lines of a source, for a quick look at whether it can have some shape. */
export const headLines = (bytes: Buffer, size = 16 * 1024): string[] =>
  bytes.toString("utf8", 0, size).split(/\r\n?|\n/);

/** Loads a parser on first use, which spares each worker's start-up time and memory. */
export const load = createRequire(import.meta.url);
