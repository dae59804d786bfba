import type { createRequest, JsonValue, Parsed } from "@spindl/contracts";

/** Records that stand as JSON in the original bytes: record `i` is `[starts[i], ends[i])`. */
export interface Spans {
  starts: Uint32Array;
  ends: Uint32Array;
}

/** Why an answer from a table may not be what its author meant. It is stored with the table. */
export interface Doubt {
  /** One short sentence, which each answer that it bears on repeats. */
  note: string;
  /** Only answers that use one of these columns repeat it. Without any, every answer does. */
  columns?: string[];
}

/** Rows of text before their columns got types, so that the rows of several tables can get them together. */
export interface Cells {
  names: string[];
  rows: Iterable<string[]>;
  typed(rows: Iterable<string[]>): { records: Iterable<string>; doubts: Doubt[] };
}

export interface FoundTable {
  /** Where it stood in the result; `results` for a bare array. */
  path: string;
  /** What it was recognised as, such as `json`, `map`, `csv` or `text`. */
  shape: string;
  /** Spans of the original, or else each record as JSON text. The text is read once, lazily. */
  records: Spans | Iterable<string>;
  /** Read once the records have been, so reading them may add to it. */
  doubts?: Doubt[];
  cells?: Cells;
  /** Set where the first release stored it as lines, though it knew the shape: CSV with no header, say. */
  wasLines?: boolean;
  /** For a table of lines, their text. */
  lines?: Buffer;
  /** The file that it came from. A text file's extension follows from the table's shape. */
  file?: { bytes: Buffer; extension?: string };
  /** What is read in the place of the upload, where that is binary or has base64. */
  text?: Buffer;
}

export interface Detection {
  /** Largest first. */
  tables: FoundTable[];
  /** The result without its tables. */
  rest: JsonValue;
  notes: string[];
  untrusted: boolean;
  /** Most of it is text outside any table. */
  isProse: boolean;
}

export type DetectOptions = Pick<
  Parsed<typeof createRequest>,
  | "array_paths"
  | "blocks"
  | "max_inline_items"
  | "max_inline_tokens"
  | "max_response_tokens"
  | "tables_only"
  | "tokens"
> & { keep_lines?: boolean };
