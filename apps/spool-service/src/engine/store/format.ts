// The stored format. A result is a source file and a database with these tables:
//   result  one row: the sizes of the original and of the whole source file
//   tables  for each spool: its number of records, and its columns as JSON
//   doubts  for each spool that has any: its doubts as JSON (since format 2)
//   files   only where a result is or carries files: for each spool, a `StoredFile` as JSON (since format 3)
//   spans   where each record's JSON stands in the source file, SPAN_ROWS records to a row
//   t0, t1… a spool's cells, in columns c0, c1…; the rowid is the record's position
import type { ColumnProfile } from "@spindl/contracts";
import type { ColumnReading } from "../../reading/reading.js";

export const FORMAT_VERSION = 3;

/** The columns of the tables that every result has. */
export const FIXED_TABLES = {
  result: "original_bytes INTEGER NOT NULL, source_bytes INTEGER NOT NULL",
  tables: "id INTEGER PRIMARY KEY, records INTEGER NOT NULL, columns TEXT NOT NULL",
  doubts: "id INTEGER PRIMARY KEY, doubts TEXT NOT NULL",
  spans: "id INTEGER PRIMARY KEY, pairs BLOB NOT NULL",
};

export const FILES_TABLE = "id INTEGER PRIMARY KEY, file TEXT NOT NULL";

export type Span = [start: number, end: number];

/** Where a spool's file and its readable text stand in the source file. Each is the original unless told otherwise. */
export interface StoredFile {
  file: Span;
  extension?: string;
  text: Span;
}

export const SPAN_ROWS = 224;

/** A start and an end, each a little-endian double. */
export const SPAN_BYTES = 16;

/** The id in `spans` that holds a record, counted from 0. */
export const spanId = (table: number, record: number): number =>
  table * 2 ** 32 + Math.floor(record / SPAN_ROWS);

/** What a query must know of a column's values, as they are read, to compare them rightly. */
export interface Traits {
  numbers: boolean;
  strings: boolean;
  booleans: boolean;
  containers: boolean;
  /** It is read as dates, but has other values too, such as `never`. */
  strays?: boolean;
  /** It is text, though most of it looks like numbers, such as `9:58` or `3.10`. */
  likeNumbers?: boolean;
  /** It has numbers that a double would round. */
  exact: boolean;
  /** The largest absolute value among its numbers. */
  magnitude: number;
  /** The most decimal places among its numbers. */
  decimals: number;
}

/** What is learned from a column's values. Format 1 has only older traits and a profile, and is read anew. */
export interface Learned {
  traits: Traits;
  reading?: ColumnReading;
  /** Notes for each answer that uses the column. */
  doubts?: string[];
  profile: ColumnProfile;
}

export interface StoredColumn extends Learned {
  /** The keys that lead to it in a record. Empty for records that are not objects. */
  path: string[];
  /** N of its SQL column cN, which has its values as they were sent. Without one, they are read from the records. */
  slot?: number;
}
