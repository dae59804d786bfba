import type { JsonNumber, JsonValue } from "./exact-json.js";
import type { LinesAnswer, TextProfile } from "./text.js";

/** A record flattened to dotted columns. It always has `_row`. */
export type Row = Record<string, JsonValue>;

export type ValueType = "string" | "integer" | "number" | "boolean" | "array" | "object";

export interface ValueCount {
  value: JsonValue;
  count: number;
}

/** What a column's values mean, where that is more than their JSON type. Every query goes by it. */
export interface Reading {
  /** A `date` is a day, and a `time` is a day with a time of day. */
  type: "number" | "date" | "time" | "boolean";
  /** All its numbers are whole. */
  integers?: true;
  /** What stands beside its numbers, such as `$`, `%` or `kg`. */
  unit?: string;
  /** The texts that stand for a missing value, such as `N/A`. They count as null. */
  missing?: string[];
}

export interface ColumnProfile {
  name: string;
  /** Its name in SQL, where that cannot be `name`: SQL does not tell `ID` from `id`. */
  sql_name?: string;
  /** The types of its values, commonest first. Empty when all are null. */
  types: ValueType[];
  /** Its strings spell numbers, so it compares, sorts and sums as numbers. */
  numeric_text: boolean;
  reading?: Reading;
  /** Records in which it is null, absent or marked as missing. */
  null_count: number;
  distinct_count: number;
  /** Counting stopped early: there are at least `distinct_count` values. */
  distinct_is_lower_bound: boolean;
  /** Over its numbers, if it has any. */
  range?: { min: JsonNumber; max: JsonNumber };
  /** Its first and last date or time, in ISO 8601. */
  period?: { min: string; max: string };
  /** All its values, commonest first, when it has up to 30 and they are short. */
  top_values?: ValueCount[];
  /** The beginning of its first value that is not empty, as text. */
  example?: string;
  /** The mean length of its values as text, roughly. */
  average_chars: number;
}

/** What a reader must know before relying on some data. Marks pass on to all that is made from it. */
export interface Marks {
  /** The source marked this data as not to be obeyed. */
  untrusted: boolean;
  /** The data is, or is likely to be, only part of the answer. A sentence with the reason and the next step. */
  partial?: string;
}

export interface SpoolInfo extends Marks {
  spool_id: string;
  /** Shared by the spools that were made from one result. */
  result_id: string;
  source_server: string;
  source_tool: string;
  /** What stood before the built-in tools' names in the adapter that made it. */
  tool_prefix?: string;
  /** Where the table stood in the result; `results` for a bare array. */
  array_path: string;
  /** What it was recognised as, such as `json`, `map`, `csv` or `text`. */
  shape: string;
  description: string;
  /** A short form of the arguments of the call that made it, such as `path=/data/orders.csv`. */
  label?: string;
  total_records: number;
  total_columns: number;
  /** The names of its first 50 columns. */
  columns: string[];
  /** Storage used by the whole result. */
  bytes: number;
  /** ISO time. */
  created_at: string;
  /** ISO time, or null for a spool that stays until deleted. */
  expires_at: string | null;
  /** For a join or a saved statement, the spools that it was made from. */
  sources?: string[];
  /** Where a statement filled the tool's arguments: its text, and the calls that this result holds. */
  calls?: { sql: string; made: number; failed: number };
}

export interface TableProfile {
  /** In the order of first appearance. */
  profiles: ColumnProfile[];
  /** How many columns matched, shown or not. */
  total_profiles: number;
  sample_records: Row[];
  /** Doubts about the table and its columns. Each answer repeats those that bear on it. */
  notes: string[];
  /** For a spool of lines. */
  text_profile?: TextProfile;
}

export type SpoolDescription = SpoolInfo & TableProfile;

export interface Created {
  /**
   * Largest first; empty if nothing was large enough. Only the first 20 carry profiles and samples,
   * each for its 1,000 best-filled columns.
   */
  spools: SpoolDescription[];
  /** The rest of the result. */
  response_data: JsonValue;
  /** Doubts, and why something was kept as text or left out of `response_data`. */
  notes: string[];
}

export interface SpoolList {
  total_spools: number;
  /** Newest first. */
  spools: SpoolInfo[];
}

/** What every reply about a spool's data begins with. */
export interface FromSpool extends Marks {
  spool_id: string;
}

/** Reasons why an exact answer may not be the one that was meant. */
export interface Noted {
  notes: string[];
}

export interface Pagination {
  page: number;
  page_size: number;
  total_records: number;
  total_pages: number;
  has_next: boolean;
  has_previous: boolean;
  /** Null at the end. A page of very large rows may be short, so follow this and not `page`. */
  next_offset: number | null;
}

export interface QueryAnswer extends Noted {
  /** The columns asked for, or else those that these rows have, in the spool's order. */
  columns: string[];
  /** A column that was asked for is null where a record lacks it; any other is left out. */
  results: Row[];
  pagination: Pagination;
}

export interface AggregateAnswer extends Noted {
  /** The group columns, then the aggregates' names. */
  columns: string[];
  results: Record<string, JsonValue>[];
  total_groups: number;
  next_offset: number | null;
}

export interface DistinctAnswer extends Noted {
  column: string;
  /** Commonest first. Null is one of the values. */
  distinct_values: ValueCount[];
  total_distinct: number;
  next_offset: number | null;
}

export interface HistogramAnswer {
  /** Each bin holds `from` but not `to`, except the last, which holds both. */
  bins: { from: number; to: number; count: number }[];
}

export interface ReadAnswer extends Partial<LinesAnswer> {
  text: string;
  offset: number;
  next_offset: number | null;
  /** The length of the exact text, also where `text` has numbered lines. */
  total_chars: number;
}

export interface SqlAnswer extends Noted {
  columns: string[];
  /** Each has a value for each column. A page of very large rows may be short. */
  rows: JsonValue[][];
  total_rows: number;
  next_offset: number | null;
  /** With `for_calls`: for each column, how its spool wrote the values that SQL reads otherwise, as "1.10" of 1.1. */
  spellings?: Record<string, string[]>[];
  /** With `tell_changes`: the columns that were taken out of objects, or have what their texts mean. */
  changed?: string[];
}

export interface Link {
  /** Relative to the service's origin. */
  path: string;
  expires_at: string;
  /** How many rows the file has. */
  total_rows: number;
  /** For an original: the kind of file that it is, such as `pdf`. */
  extension?: string;
}

export const ROLES = ["read", "write", "admin"] as const;
export type Role = (typeof ROLES)[number];

export interface Whoami {
  /** The token's name, or null on a service without tokens. */
  name: string | null;
  role: Role;
  workspace: string;
}

export interface Usage {
  total_spools: number;
  bytes: number;
  quota_bytes: number | null;
  /** An estimate over the hours asked for: tokens of spooled results, less what models were shown. */
  tokens_saved: number;
  /** Live spools. */
  by_tool: { source_server: string; source_tool: string; spools: number; records: number; bytes: number }[];
  /** Hours with activity, oldest first. `hour` is an ISO time. */
  by_hour: { hour: string; spools: number; queries: number; tokens_saved: number }[];
}

export type SpoolEvent = { id: string; at: string; spool_id: string } & (
  | { type: "created" | "retained" | "deleted" | "expired"; spool: SpoolInfo }
  | {
      type: "queried";
      procedure: string;
      request: JsonValue;
      /** The tool through which a model asked, or null for any other client. */
      via: string | null;
      duration_ms: number;
    }
);
