// Writes the database that store/format.ts describes.
import { stringifyJson } from "@spindl/contracts";
import type { Doubt } from "../../detect/detection.js";
import { PageFile } from "../sqlite-file/page-file.js";
import { RowRecord } from "../sqlite-file/row-record.js";
import { TableTree } from "../sqlite-file/table-tree.js";
import {
  FILES_TABLE,
  FIXED_TABLES,
  FORMAT_VERSION,
  SPAN_BYTES,
  SPAN_ROWS,
  type StoredColumn,
  type StoredFile,
  spanId,
} from "../store/format.js";
import type { Batch } from "./batches.js";

/** A spool whose cells have been written. */
export interface WrittenTable {
  cells: TableTree;
  slots: number;
  records: number;
  columns: StoredColumn[];
}

export class ResultDatabase {
  readonly file: PageFile;
  private readonly schema: TableTree;
  private readonly fixed: Record<keyof typeof FIXED_TABLES, TableTree>;
  private readonly pairs = Buffer.alloc(SPAN_ROWS * SPAN_BYTES);
  private readonly pairsView = new DataView(this.pairs.buffer, this.pairs.byteOffset);
  private pairBytes = 0;
  private spanRows = 0;
  /** The index of the spool that is being written. */
  private table = 0;
  private schemaRows = 0;

  constructor(path: string, pageSize: number) {
    this.file = new PageFile(path, pageSize);
    const tree = (): TableTree => new TableTree(this.file);
    this.schema = tree();
    this.fixed = { result: tree(), tables: tree(), doubts: tree(), spans: tree() };
  }

  /** Notes where the next records of the current spool stand in the source file. */
  addSpans({ offset, spans }: Batch): void {
    for (const position of spans) {
      this.pairsView.setFloat64(this.pairBytes, offset + position, true);
      this.pairBytes += SPAN_BYTES / 2;
      if (this.pairBytes === this.pairs.length) this.endSpans();
    }
  }

  endTable({ cells, slots, records, columns }: WrittenTable, doubts: Doubt[] = []): void {
    const { table, fixed } = this;
    if (this.pairBytes > 0) this.endSpans();
    // An INTEGER PRIMARY KEY is the rowid, and null in the record.
    fixed.tables.append(table, RowRecord.of(null, records, stringifyJson(columns)));
    if (doubts.length > 0) fixed.doubts.append(table, RowRecord.of(null, JSON.stringify(doubts)));
    this.declare(
      `t${table}`,
      Array.from({ length: Math.max(1, slots) }, (_, slot) => `c${slot}`).join(),
      cells,
    );
    this.table++;
    this.spanRows = 0;
  }

  /** By the index of their spools. */
  addFiles(files: Map<number, Partial<StoredFile>>): void {
    if (files.size === 0) return;
    const tree = new TableTree(this.file);
    for (const [table, file] of files) tree.append(table, RowRecord.of(null, JSON.stringify(file)));
    this.declare("files", FILES_TABLE, tree);
  }

  finish(originalBytes: number, sourceBytes: number): void {
    this.fixed.result.append(1, RowRecord.of(originalBytes, sourceBytes));
    for (const name of Object.keys(FIXED_TABLES) as (keyof typeof FIXED_TABLES)[])
      this.declare(name, FIXED_TABLES[name], this.fixed[name]);
    this.file.finish(this.schema.finish(), FORMAT_VERSION);
  }

  private endSpans(): void {
    const id = spanId(this.table, SPAN_ROWS * this.spanRows++);
    this.fixed.spans.append(id, RowRecord.of(null, this.pairs.subarray(0, this.pairBytes)));
    this.pairBytes = 0;
  }

  private declare(name: string, columns: string, tree: TableTree): void {
    const row = RowRecord.of("table", name, name, tree.finish(), `CREATE TABLE ${name} (${columns})`);
    this.schema.append(++this.schemaRows, row);
  }
}
