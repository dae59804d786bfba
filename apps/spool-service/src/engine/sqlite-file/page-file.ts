// A result's database is written once, in order, and never changed, so its pages are laid out here and not by
// SQLite: binding each value took a third of an ingest. The format is https://www.sqlite.org/fileformat2.html.
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";

export const INTERIOR_PAGE = 0x05;
export const LEAF_PAGE = 0x0d;

const HEADER_BYTES = 100;
/** SQLite keeps the page at this offset for file locks, and never uses it. */
const LOCK_OFFSET = 2 ** 30;
const BUFFER_BYTES = 512 * 1024;

/** The pages of a new database file, in the order in which they are added. */
export class PageFile {
  private readonly fd: number;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffered = 0;
  private pages = 0;

  constructor(
    path: string,
    readonly pageSize: number,
  ) {
    this.fd = openSync(path, "w", 0o600);
    // The first page tells of all the others, so it is written again at the end.
    this.add(Buffer.alloc(pageSize));
  }

  /** The number of the page that follows this one. */
  after(page: number): number {
    return page * this.pageSize === LOCK_OFFSET ? page + 2 : page + 1;
  }

  /** The number that the next page will get. */
  get next(): number {
    return this.after(this.pages);
  }

  /** Gives the page's number. */
  add(page: Buffer): number {
    if (this.next > this.pages + 1) this.write(Buffer.alloc(this.pageSize));
    this.write(page);
    return this.pages;
  }

  /** `schemaRoot` is the root page of the table `sqlite_schema`. */
  finish(schemaRoot: number, userVersion: number): void {
    this.flush();
    const page = Buffer.alloc(this.pageSize);
    page.write("SQLite format 3");
    page.writeUInt16BE(this.pageSize, 16);
    // The versions for writing and reading, no reserved bytes, and the three fixed payload fractions.
    page.set([1, 1, 0, 64, 32, 32], 18);
    const fields = {
      changeCounter: [24, 1],
      pages: [28, this.pages],
      schemaCookie: [40, 1],
      schemaFormat: [44, 4],
      utf8: [56, 1],
      userVersion: [60, userVersion],
      validFor: [92, 1],
    };
    for (const [offset = 0, value = 0] of Object.values(fields)) page.writeUInt32BE(value, offset);
    // The schema must begin on page 1, which the header shortens. It holds only a pointer to the schema's root.
    page[HEADER_BYTES] = INTERIOR_PAGE;
    page.writeUInt16BE(this.pageSize, HEADER_BYTES + 5);
    page.writeUInt32BE(schemaRoot, HEADER_BYTES + 8);
    writeSync(this.fd, page, 0, page.length, 0);
  }

  close(): void {
    closeSync(this.fd);
  }

  private write(page: Buffer): void {
    if (this.buffered === this.buffer.length) this.flush();
    this.buffered += page.copy(this.buffer, this.buffered);
    this.pages++;
  }

  private flush(): void {
    writeFileSync(this.fd, this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
  }
}
