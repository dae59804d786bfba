import type * as contracts from "@spindl/contracts";
import type { JsonValue, Parsed, TableProfile } from "@spindl/contracts";

/** The two files of one result. Once `ingest` or `join` has returned, neither changes. */
export interface ResultFiles {
  /** The original bytes, followed by the JSON of any records that had to be derived from them. */
  source: string;
  /** SQLite, with one table for each spool. */
  database: string;
}

export interface TableLocation extends ResultFiles {
  /** The table's index in {@link Ingested.tables}. */
  table: number;
}

/** The spools that a statement names, by their ids. */
export type SpoolLocations = Record<string, TableLocation>;

export interface IngestedTable extends TableProfile {
  array_path: string;
  shape: string;
  total_records: number;
  total_columns: number;
  /** The names of its first 50 columns. */
  columns: string[];
}

export interface Ingested {
  /** Largest first. If empty, the files are of no use. */
  tables: IngestedTable[];
  response_data: JsonValue;
  notes: string[];
  untrusted: boolean;
  /** Set where the upload itself tells that it is only part of the answer. */
  partial?: string;
}

/** How a spool's records are written to a file. */
export interface Layout {
  format: contracts.FileFormat;
  columns: string[];
  /** The caller named the columns. Otherwise JSON is the original records. */
  chosen: boolean;
}

/**
 * The engine's work. Each task is synchronous, belongs in a worker and fails with a SpoolError.
 * The engine does not fsync, rename or remove files.
 */
export interface Tasks {
  /** Reads `files.source`, may append to it, and creates `files.database`. */
  ingest(files: ResultFiles, request: Parsed<typeof contracts.createRequest>): Ingested;
  /** Creates both of `files`. */
  join(
    files: ResultFiles,
    left: TableLocation,
    right: TableLocation,
    request: Parsed<typeof contracts.joinRequest>,
  ): Ingested;
  describe(at: TableLocation, request: Parsed<typeof contracts.describeRequest>): TableProfile;
  query(at: TableLocation, request: Parsed<typeof contracts.queryRequest>): contracts.QueryAnswer;
  aggregate(at: TableLocation, request: Parsed<typeof contracts.aggregateRequest>): contracts.AggregateAnswer;
  distinct(at: TableLocation, request: Parsed<typeof contracts.distinctRequest>): contracts.DistinctAnswer;
  histogram(at: TableLocation, request: Parsed<typeof contracts.histogramRequest>): contracts.HistogramAnswer;
  read(at: TableLocation, request: Parsed<typeof contracts.readRequest>): contracts.ReadAnswer;
  /** Every matching row number in order, with the columns asked for, or else all of the table's. */
  matchRows(
    at: TableLocation,
    request: Parsed<typeof contracts.viewRequest>,
  ): { rows: Uint32Array; columns: string[] };
  /** The text of a leading part of `rows`: at least one, and no more than fit in a reply. */
  formatBatch(at: TableLocation, rows: Uint32Array, layout: Layout): { text: string; count: number };
  sql(spools: SpoolLocations, request: Parsed<typeof contracts.sqlRequest>): contracts.SqlAnswer;
  /** Creates both of `files`. */
  save(files: ResultFiles, spools: SpoolLocations, request: Parsed<typeof contracts.saveRequest>): Ingested;
  /** Writes every row of a statement to `file`, and gives their number. */
  exportSql(file: string, spools: SpoolLocations, request: Parsed<typeof contracts.sqlExportRequest>): number;
  /** Closes this worker's handles on a result. Idle ones also close by themselves after a few seconds. */
  release(files: ResultFiles): void;
}
