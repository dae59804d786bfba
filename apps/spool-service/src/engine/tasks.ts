import type { FileFormat, JsonValue, SpoolInfo, TableProfile } from "@spindl/contracts";

/** From this size a result has large SQLite pages, which make scans quicker. Small ones keep a small spool small. */
export const LARGE_BYTES = 2 * 1024 * 1024;

/** The two files of one result. Once `ingest` or `join` has returned, neither changes. */
export interface ResultFiles {
  /** The original bytes, followed by the JSON of any records that had to be derived from them. */
  source: string;
  /** SQLite, with one table for each spool. */
  database: string;
}

/** Files that a task is to write. */
export interface DraftFiles extends ResultFiles {
  /** The size that the workspace's quota allows the source. */
  room?: number;
}

export interface TableLocation extends ResultFiles {
  /** The table's index in {@link Ingested.tables}. */
  table: number;
}

/** The spools that a statement names, by their ids. */
export type SpoolLocations = Record<string, TableLocation>;

export type IngestedTable = TableProfile &
  Pick<SpoolInfo, "array_path" | "shape" | "total_records" | "total_columns" | "columns" | "partial">;

export interface Ingested {
  /** Largest first. If empty, the files are of no use. */
  tables: IngestedTable[];
  response_data: JsonValue;
  notes: string[];
  untrusted: boolean;
  /** Set where the upload itself tells that it is only part of the answer. */
  partial?: string;
  /** Set for an upload of calls. */
  calls?: { made: number; failed: number };
}

/** How a spool's records are written to a file. */
export interface Layout {
  format: FileFormat;
  columns: string[];
  /** The caller named the columns. Otherwise JSON is the original records. */
  chosen: boolean;
  /** How many records the file has before these. */
  done: number;
}
