import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { checkLimit, type PartEntry, type PartIndex, partIndex, SpoolError } from "@spindl/contracts";

const FIRST_LOOK_BYTES = 256 * 1024;
const MAX_INDEX_BYTES = 64 * 1024 * 1024;

export interface StoredPart extends PartEntry {
  /** From 1. */
  number: number;
  /** Where it stands in the source file. */
  offset: number;
}

const badUpload = (cause: string): SpoolError =>
  new SpoolError("VALIDATION_ERROR", `An upload of pages must end with their index, but ${cause}.`);

function parseIndex(line: Buffer): PartIndex {
  try {
    return partIndex.parse(JSON.parse(line.toString()));
  } catch {
    throw badUpload("its last line is not one");
  }
}

/** An upload of parts, which is never whole in memory. */
export class UploadedParts {
  readonly index: PartIndex;
  readonly parts: StoredPart[];
  /** The size of the parts' text, without the index. */
  readonly textBytes: number;
  readonly #fd: number;

  constructor(path: string) {
    this.#fd = openSync(path, "r");
    try {
      const { size } = fstatSync(this.#fd);
      const line = this.#lastLine(size);
      this.index = parseIndex(line);
      let end = 0;
      this.parts = this.index.pages.map((entry, position) => {
        checkLimit("upload_bytes", entry.bytes, "Ask the source for smaller pages.");
        const offset = end;
        end += entry.bytes + 1;
        return { ...entry, number: position + 1, offset };
      });
      if (end !== size - line.length) throw badUpload("the sizes in it are not those of the pages");
      this.textBytes = end - 1;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** One part, or the parts from `first` to `last` with the line breaks between them. */
  read(first: StoredPart, last = first): Buffer {
    return this.#read(first.offset, last.offset + last.bytes);
  }

  close(): void {
    closeSync(this.#fd);
  }

  #read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafe(end - start);
    return bytes.subarray(0, readSync(this.#fd, bytes, 0, bytes.length, start));
  }

  #lastLine(size: number): Buffer {
    for (let room = FIRST_LOOK_BYTES; room <= MAX_INDEX_BYTES; room *= 4) {
      const tail = this.#read(Math.max(0, size - room), size);
      const lineBreak = tail.lastIndexOf("\n", -2);
      if (lineBreak >= 0 || room >= size) return tail.subarray(lineBreak + 1);
    }
    throw badUpload("its last line is too long");
  }
}
