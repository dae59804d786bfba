import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { type JsonValue, parseJson, SpoolError } from "@spindl/contracts";
import Database from "better-sqlite3";
import type { Doubt } from "../../detect/detection.js";
import type { ResultFiles } from "../tasks.js";
import { addCellFunctions } from "../values/cell-functions.js";
import {
  FORMAT_VERSION,
  SPAN_BYTES,
  SPAN_ROWS,
  type StoredColumn,
  type StoredFile,
  spanId,
} from "./format.js";
import { addSqlNames } from "./sql-names.js";

const CACHED_SPAN_ROWS = 256;

export const corrupt = (cause: string): SpoolError =>
  new SpoolError("SPOOL_CORRUPT", `This spool's stored files are damaged: ${cause}.`, {
    suggestion: "Delete the spool and call the tool that made it again.",
  });

/** One spool's records and columns. */
export class Table {
  readonly sqlName: string;
  private readonly spans = new Map<number, Buffer>();
  private readonly readSpans: Database.Statement<[number], Buffer>;

  constructor(
    readonly result: OpenResult,
    private readonly id: number,
    readonly records: number,
    readonly columns: StoredColumn[],
    readonly doubts: Doubt[],
    readonly source: StoredFile,
  ) {
    this.sqlName = `t${id}`;
    this.readSpans = result.db.prepare<[number], Buffer>("SELECT pairs FROM spans WHERE id = ?").pluck();
  }

  get db(): Database.Database {
    return this.result.db;
  }

  /** The notes that an answer repeats when it uses these columns. Without any, all of the table's. */
  notesOn(used?: string[]): string[] {
    const bears = ({ columns }: Doubt): boolean =>
      !used || !columns || columns.some((column) => used.includes(column));
    const ofColumns = this.columns.flatMap(({ doubts, profile }) =>
      doubts && (!used || used.includes(profile.name)) ? doubts : [],
    );
    return [...this.doubts.filter(bears).map(({ note }) => note), ...ofColumns];
  }

  /** A record's JSON as it was sent. Rows count from 1. */
  recordBytes(row: number): Buffer {
    const id = spanId(this.id, row - 1);
    const pairs = this.spans.get(id) ?? this.readSpans.get(id);
    if (!pairs) throw corrupt(`row ${row} is missing`);
    if (this.spans.size >= CACHED_SPAN_ROWS) this.spans.clear();
    this.spans.set(id, pairs);
    const at = ((row - 1) % SPAN_ROWS) * SPAN_BYTES;
    return this.result.read(pairs.readDoubleLE(at), pairs.readDoubleLE(at + SPAN_BYTES / 2));
  }

  /** The size of the text that a reader of this spool gets. */
  get textBytes(): number {
    return this.source.text[1] - this.source.text[0];
  }

  readText(start: number, end: number): Buffer {
    const [offset] = this.source.text;
    return this.result.read(offset + start, offset + Math.min(end, this.textBytes));
  }

  record(row: number): JsonValue {
    return parseJson(this.recordBytes(row).toString());
  }
}

/** A result's two files, open for reading. */
export class OpenResult {
  readonly db: Database.Database;
  readonly version: number;
  readonly originalBytes: number;
  private readonly hasFiles: boolean;
  /** Tables that queries have added to this connection's temporary storage. */
  temporaryTables = 0;
  private readonly fd: number;
  private readonly tables = new Map<number, Table>();

  constructor(files: ResultFiles) {
    this.db = new Database(files.database, { readonly: true, fileMustExist: true });
    let fd: number | undefined;
    try {
      const version = this.db.pragma("user_version", { simple: true }) as number;
      if (version > FORMAT_VERSION) {
        const message = `This spool has format ${version}, and this spindl reads up to ${FORMAT_VERSION}.`;
        throw new SpoolError("SPOOL_CORRUPT", message, { suggestion: "Upgrade spindl." });
      }
      this.version = version;
      if (version === 0) throw corrupt("the database is empty");
      // The file never changes, so one lock can be kept instead of taken for each statement.
      this.db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp.journal_mode = MEMORY");
      // The system caches the file anyway. A large cache of our own would cost each first query fresh memory.
      this.db.pragma("cache_size = -2000");
      // A large sort or grouping may use a second core.
      this.db.pragma("threads = 1");
      const sizes = this.db.prepare<[], [number, number]>("SELECT * FROM result").raw().get();
      fd = openSync(files.source, "r");
      if (fstatSync(fd).size !== sizes?.[1]) throw corrupt("the source file has the wrong size");
      [this.originalBytes] = sizes;
      this.fd = fd;
      this.hasFiles = this.db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'files'").get() !== undefined;
      addCellFunctions(this.db);
    } catch (error) {
      this.db.close();
      if (fd !== undefined) closeSync(fd);
      throw error;
    }
  }

  table(id: number): Table {
    let table = this.tables.get(id);
    if (!table) {
      const stored = this.db
        .prepare<[number], [number, string]>("SELECT records, columns FROM tables WHERE id = ?")
        .raw()
        .get(id);
      if (!stored) throw corrupt(`table ${id} is missing`);
      const columns = parseJson(stored[1]) as unknown as StoredColumn[];
      addSqlNames(columns);
      table = new Table(this, id, stored[0], columns, this.doubtsOf(id), this.fileOf(id));
      this.tables.set(id, table);
    }
    return table;
  }

  private doubtsOf(id: number): Doubt[] {
    if (this.version < 2) return [];
    const json = this.db.prepare<[number], string>("SELECT doubts FROM doubts WHERE id = ?").pluck().get(id);
    return JSON.parse(json ?? "[]");
  }

  private fileOf(id: number): StoredFile {
    const select = "SELECT file FROM files WHERE id = ?";
    const json = this.hasFiles ? this.db.prepare<[number], string>(select).pluck().get(id) : undefined;
    return { file: [0, this.originalBytes], text: [0, this.originalBytes], ...JSON.parse(json ?? "{}") };
  }

  read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafe(end - start);
    if (readSync(this.fd, bytes, 0, bytes.length, start) < bytes.length)
      throw corrupt("the source file is cut short");
    return bytes;
  }

  close(): void {
    this.db.close();
    closeSync(this.fd);
  }
}

/** Keeps what `make` computes from a table or result for as long as that is open. */
export function whileOpen<Owner extends object, Value>(
  make: (owner: Owner) => Value,
): (owner: Owner) => Value {
  const values = new WeakMap<Owner, Value>();
  return (owner) => {
    if (!values.has(owner)) values.set(owner, make(owner));
    return values.get(owner) as Value;
  };
}
