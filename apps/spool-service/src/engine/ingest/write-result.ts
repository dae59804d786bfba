import { closeSync, fstatSync, ftruncateSync, openSync, writeFileSync } from "node:fs";
import Database from "better-sqlite3";
import type { Doubt } from "../../detect/detection.js";
import { describeTable } from "../query/describe.js";
import { SCHEMA } from "../store/format.js";
import { OpenResult } from "../store/open-result.js";
import type { IngestedTable, ResultFiles } from "../tasks.js";
import type { Batch, SourceFile } from "./batches.js";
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

function write(files: ResultFiles, tables: NewTable[], { isOriginal, originalBytes }: WriteOptions): void {
  const fd = openSync(files.source, "a+", OWNER_ONLY);
  const source = { fd, size: fstatSync(fd).size };
  const uploaded = source.size;
  let db: Database.Database | undefined;
  try {
    writeFileSync(files.database, "", { mode: OWNER_ONLY });
    db = new Database(files.database);
    // Large pages make scans quicker, and small ones keep a small spool small.
    db.pragma(`page_size = ${uploaded > LARGE_BYTES ? 32768 : 4096}`);
    // The file counts for nothing until it is whole and synced, so it needs no journal.
    db.unsafeMode().exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    db.exec(`PRAGMA cache_size = -2000; BEGIN; ${SCHEMA}`);
    const used = { columns: 0 };
    const insertDoubts = db.prepare("INSERT INTO doubts VALUES (?, ?)");
    for (const [index, { batches, doubts }] of tables.entries()) {
      writeTable(db, index, batches(source), used);
      if (doubts?.length) insertDoubts.run(index, JSON.stringify(doubts));
    }
    const original = isOriginal ? source.size : (originalBytes ?? uploaded);
    db.prepare("INSERT INTO result VALUES (?, ?)").run(original, source.size);
    db.exec("COMMIT");
  } catch (error) {
    ftruncateSync(fd, uploaded);
    throw error;
  } finally {
    db?.close();
    closeSync(fd);
  }
}

/** Writes the tables of one result and describes them. */
export function writeResult(files: ResultFiles, tables: NewTable[], options: WriteOptions): IngestedTable[] {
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
