import { INTERIOR_PAGE, LEAF_PAGE, type PageFile } from "./page-file.js";
import { type RowRecord, varintBytes, writeVarint } from "./row-record.js";

const LEAF_HEADER_BYTES = 8;
const INTERIOR_HEADER_BYTES = 12;
const POINTER_BYTES = 2;
const PAGE_NUMBER_BYTES = 4;
const MAX_VARINT_BYTES = 9;

/** A page of a tree, with the largest rowid under it. */
interface Child {
  page: number;
  rowid: number;
}

/** A page's cells fill it from the end, and the pointers to them from the start. */
class TreePage {
  readonly bytes: Buffer;
  readonly view: DataView;
  cells = 0;
  private contentStart: number;

  constructor(
    size: number,
    private readonly headerBytes: number,
  ) {
    this.bytes = Buffer.alloc(size);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, size);
    this.contentStart = size;
  }

  hasRoomFor(cellBytes: number): boolean {
    return this.headerBytes + POINTER_BYTES * (this.cells + 1) + cellBytes <= this.contentStart;
  }

  /** Gives the place at which to write the cell. */
  addCell(cellBytes: number): number {
    this.contentStart -= cellBytes;
    this.view.setUint16(this.headerBytes + POINTER_BYTES * this.cells++, this.contentStart);
    return this.contentStart;
  }

  /** Adds the page to the file, and empties it. Gives its number. */
  moveTo(file: PageFile, type: number): number {
    this.bytes[0] = type;
    this.view.setUint16(3, this.cells);
    this.view.setUint16(5, this.contentStart);
    const number = file.add(this.bytes);
    this.bytes.fill(0);
    this.cells = 0;
    this.contentStart = this.bytes.length;
    return number;
  }
}

/** How much of a record stays on its leaf. The format fixes this; the rest goes to overflow pages. */
function localBytes(recordBytes: number, pageSize: number): number {
  const most = pageSize - 35;
  if (recordBytes <= most) return recordBytes;
  const least = Math.floor(((pageSize - 12) * 32) / 255) - 23;
  const filling = least + ((recordBytes - least) % (pageSize - PAGE_NUMBER_BYTES));
  return filling <= most ? filling : least;
}

/** The B-tree of one table, whose rows come in the order of their rowids. */
export class TableTree {
  private readonly leaf: TreePage;
  private readonly leaves: Child[] = [];
  private lastRowid = 0;

  constructor(private readonly file: PageFile) {
    this.leaf = new TreePage(file.pageSize, LEAF_HEADER_BYTES);
  }

  append(rowid: number, record: RowRecord): void {
    const { leaf } = this;
    const { size } = record;
    const local = localBytes(size, this.file.pageSize);
    const cellBytes = varintBytes(size) + varintBytes(rowid) + local + (local < size ? PAGE_NUMBER_BYTES : 0);
    if (!leaf.hasRoomFor(cellBytes)) this.endLeaf();
    const at = writeVarint(leaf.view, writeVarint(leaf.view, leaf.addCell(cellBytes), size), rowid);
    this.lastRowid = rowid;
    if (local === size) {
      record.writeTo(leaf.view, at);
      return;
    }
    const whole = Buffer.allocUnsafeSlow(size);
    record.writeTo(new DataView(whole.buffer), 0);
    whole.copy(leaf.bytes, at, 0, local);
    leaf.view.setUint32(at + local, this.addOverflow(whole.subarray(local)));
  }

  /** Gives the number of the root page. */
  finish(): number {
    this.endLeaf();
    let level = this.leaves;
    while (level.length > 1) level = this.parentsOf(level);
    return (level[0] as Child).page;
  }

  private endLeaf(): void {
    this.leaves.push({ page: this.leaf.moveTo(this.file, LEAF_PAGE), rowid: this.lastRowid });
  }

  /** Each overflow page begins with the number of the next. Gives that of the first. */
  private addOverflow(bytes: Buffer): number {
    const { file } = this;
    const first = file.next;
    const page = Buffer.alloc(file.pageSize);
    for (let from = 0; from < bytes.length; ) {
      from += bytes.copy(page.fill(0), PAGE_NUMBER_BYTES, from);
      page.writeUInt32BE(from < bytes.length ? file.after(file.next) : 0);
      file.add(page);
    }
    return first;
  }

  /** The children are shared out evenly, as a page must not be left with only one. */
  private parentsOf(children: Child[]): Child[] {
    const { pageSize } = this.file;
    const page = new TreePage(pageSize, INTERIOR_HEADER_BYTES);
    const most = Math.floor(
      (pageSize - INTERIOR_HEADER_BYTES) / (POINTER_BYTES + PAGE_NUMBER_BYTES + MAX_VARINT_BYTES),
    );
    const count = Math.ceil(children.length / most);
    const edge = (index: number): number => Math.floor((index * children.length) / count);
    return Array.from({ length: count }, (_, index) => {
      const own = children.slice(edge(index), edge(index + 1));
      const last = own.pop() as Child;
      for (const child of own) {
        const at = page.addCell(PAGE_NUMBER_BYTES + varintBytes(child.rowid));
        page.view.setUint32(at, child.page);
        writeVarint(page.view, at + PAGE_NUMBER_BYTES, child.rowid);
      }
      page.view.setUint32(LEAF_HEADER_BYTES, last.page);
      return { page: page.moveTo(this.file, INTERIOR_PAGE), rowid: last.rowid };
    });
  }
}
