import { closeSync, fstatSync, openSync, truncateSync } from "node:fs";
import type { Doubt, FoundTable } from "../../detect/detection.js";
import { describeTable } from "../query/describe.js";
import type { Span, StoredFile } from "../store/format.js";
import { OpenResult } from "../store/open-result.js";
import { type DraftFiles, type IngestedTable, LARGE_BYTES } from "../tasks.js";
import { append, type Batch, type SourceFile } from "./batches.js";
import { ResultDatabase } from "./result-database.js";
import { writeTable } from "./write-table.js";

export interface NewTable extends Pick<FoundTable, "file" | "text"> {
  path: string;
  shape: string;
  doubts?: Doubt[];
  batches(source: SourceFile): Iterable<Batch>;
}

interface WriteOptions {
  sampleSize: number;
  /** The records that are appended to the source file count as the result's original text. */
  isOriginal?: boolean;
  /** How much of the upload is the original text, where that is not all of it. It is asked for last. */
  originalBytes?(): number;
  /** A file that is the upload itself is not stored again. */
  upload?: Buffer;
}

const OWNER_ONLY = 0o600;
const DESCRIBED_TABLES = 20;
const NAMED_COLUMNS = 50;

/** Appends the tables' files and readable texts, each once, and gives their places by the tables' indexes. */
function appendFiles(
  source: SourceFile,
  tables: NewTable[],
  upload?: Buffer,
): Map<number, Partial<StoredFile>> {
  const spans = new Map<Buffer, Span>();
  function place(bytes: Buffer | undefined): Span | undefined {
    if (!bytes || bytes === upload) return undefined;
    if (!spans.has(bytes)) spans.set(bytes, [source.size, append(source, bytes)]);
    return spans.get(bytes);
  }
  const stored = new Map<number, Partial<StoredFile>>();
  for (const [index, { file, text }] of tables.entries())
    if (file || text)
      stored.set(index, { file: place(file?.bytes), extension: file?.extension, text: place(text) });
  return stored;
}

function write(
  files: DraftFiles,
  tables: NewTable[],
  { isOriginal, originalBytes, upload }: WriteOptions,
): void {
  const fd = openSync(files.source, "a+", OWNER_ONLY);
  const source: SourceFile = {
    fd,
    room: files.room,
    // An upload of parts may still be arriving.
    get size() {
      return fstatSync(fd).size;
    },
  };
  let database: ResultDatabase | undefined;
  try {
    database = new ResultDatabase(files.database, source.size > LARGE_BYTES ? 32768 : 4096);
    const used = { columns: 0 };
    for (const { batches, doubts } of tables)
      database.endTable(writeTable(database, batches(source), used), doubts);
    database.addFiles(appendFiles(source, tables, upload));
    const { size, uploaded = size } = source;
    database.finish(isOriginal ? size : (originalBytes?.() ?? uploaded), size);
  } catch (error) {
    // By its name, as Windows cannot truncate a file through a handle that appends.
    if (source.uploaded !== undefined) truncateSync(files.source, source.uploaded);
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
    const hasFiles = tables.some(({ file }) => file);
    return tables.map(({ path, shape, text }, index) => {
      // Beside the tables of its files, a result may keep the lines of their base64.
      const isBase64 = hasFiles && !text && shape === "text";
      const table = result.table(index);
      const { columns } = table;
      return {
        array_path: path,
        shape,
        total_records: table.records,
        total_columns: columns.length,
        columns: columns.slice(0, NAMED_COLUMNS).map((column) => column.profile.name),
        ...(index < DESCRIBED_TABLES && !isBase64
          ? describeTable(table, options.sampleSize)
          : { profiles: [], total_profiles: columns.length, sample_records: [], notes: [] }),
      };
    });
  } finally {
    result.close();
  }
}
