// During an ingest a cell is a number or a stretch of bytes. Making a string of each took most of the time.
import type { Cell } from "../values/cell.js";

export const NUMBER = 0;
/** Text that is all ASCII. */
export const ASCII = 1;
export const TEXT = 2;
/** The JSON of a boolean, an array, an empty object or a long number. It is stored as a BLOB. */
export const JSON_TEXT = 3;

/** The bytes of one batch's cells: the batch itself, and after it the cells that had to be written anew. */
export class CellBytes {
  bytes = Buffer.alloc(0);
  view = new DataView(this.bytes.buffer);
  length = 0;
  private batchLength = 0;
  private latin1: string | undefined;

  begin(batch: Buffer): void {
    this.length = 0;
    this.makeRoom(batch.length);
    this.length = this.batchLength = batch.copy(this.bytes);
    this.latin1 = undefined;
  }

  /** The batch with a character for each byte. ASCII strings are slices of it, which cost next to nothing. */
  get batchText(): string {
    this.latin1 ??= this.bytes.toString("latin1", 0, this.batchLength);
    return this.latin1;
  }

  /** Gives the start of what it appended. Its end is `length`. */
  append(value: string | Buffer): number {
    const start = this.length;
    this.makeRoom(Buffer.byteLength(value));
    this.length += typeof value === "string" ? this.bytes.write(value, start) : value.copy(this.bytes, start);
    return start;
  }

  text(kind: number, start: number, end: number): string {
    return kind === ASCII ? this.batchText.slice(start, end) : this.bytes.toString("utf8", start, end);
  }

  private makeRoom(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.ceil((this.length + size) * 1.25));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}

/** One column's cells in one batch, nulls aside. Its arrays are reused from batch to batch. */
export class CellList {
  length = 0;
  /** The index of each cell's record in the batch. */
  readonly rows: number[] = [];
  readonly kinds: number[] = [];
  /** A number itself, or where the cell's bytes start. */
  readonly values: number[] = [];
  readonly ends: number[] = [];

  add(row: number, kind: number, value: number, end: number): void {
    const at = this.length++;
    this.rows[at] = row;
    this.kinds[at] = kind;
    this.values[at] = value;
    this.ends[at] = end;
  }

  /** Adds a cell that does not stand in the batch as it is. */
  addCell(row: number, cell: Cell, bytes: CellBytes): void {
    if (typeof cell === "number") this.add(row, NUMBER, cell, 0);
    else if (cell !== null)
      this.add(row, typeof cell === "string" ? TEXT : JSON_TEXT, bytes.append(cell), bytes.length);
  }
}
