import { closeSync, fstatSync, openSync, truncateSync } from "node:fs";
import type { Doubt } from "../../detect/detection.js";
import { describeTable } from "../query/describe.js";
import { OpenResult } from "../store/open-result.js";
import type { DraftFiles, IngestedTable } from "../tasks.js";
import type { Batch, SourceFile } from "./batches.js";
import { ResultDatabase } from "./result-database.js";
import { writeTable } from "./write-table.js";

export interface NewTable {
  path: string;
  shape: string;
  doubts?: Doubt[];
  batches(source: SourceFile): Iterable<Batch>;
}

interface WriteOptions {
  sampleSize: number;
  /** The records that are appended to the source file count as the result's original text. */
  isOriginal?: boolean;
  /** How much of the upload is the original text, where that is not all of it. */
  originalBytes?: number;
}

const OWNER_ONLY = 0o600;
const LARGE_BYTES = 2 * 1024 * 1024;
const DESCRIBED_TABLES = 20;
const NAMED_COLUMNS = 50;

function write(files: DraftFiles, tables: NewTable[], { isOriginal, originalBytes }: WriteOptions): void {
  const fd = openSync(files.source, "a+", OWNER_ONLY);
  const source = { fd, size: fstatSync(fd).size, room: files.room };
  const uploaded = source.size;
  let database: ResultDatabase | undefined;
  try {
    // Large pages make scans quicker, and small ones keep a small spool small.
    database = new ResultDatabase(files.database, uploaded > LARGE_BYTES ? 32768 : 4096);
    const used = { columns: 0 };
    for (const { batches, doubts } of tables)
      database.endTable(writeTable(database, batches(source), used), doubts);
    database.finish(isOriginal ? source.size : (originalBytes ?? uploaded), source.size);
  } catch (error) {
    // By its name, as Windows cannot truncate a file through a handle that appends.
    truncateSync(files.source, uploaded);
    throw error;
  } finally {
    database?.file.close();
    closeSync(fd);
  }
}

/** Writes the tables of one result and describes them. */
export function writeResult(files: DraftFiles, tables: NewTable[], options: WriteOptions): IngestedTable[] {
  if (tables.length === 0) return [];
  write(files, tables, options);
  const result = new OpenResult(files);
  try {
    return tables.map(({ path, shape }, index) => {
      const table = result.table(index);
      const { columns } = table;
      return {
        array_path: path,
        shape,
        total_records: table.records,
        total_columns: columns.length,
        columns: columns.slice(0, NAMED_COLUMNS).map((column) => column.profile.name),
        ...(index < DESCRIBED_TABLES
          ? describeTable(table, options.sampleSize)
          : { profiles: [], total_profiles: columns.length, sample_records: [], notes: [] }),
      };
    });
  } finally {
    result.close();
  }
}
