import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { checkLimit, type PartEntry, type PartIndex, partIndex, SpoolError } from "@spindl/contracts";
import { type Arrival, hasEnded } from "../../arrival.js";
import { isUntrusted } from "../../detect/text/untrusted.js";

const FIRST_LOOK_BYTES = 256 * 1024;
const MAX_INDEX_BYTES = 64 * 1024 * 1024;

export interface StoredPart extends PartEntry {
  /** From 1. */
  number: number;
  /** Where it stands in the source file. */
  offset: number;
}

interface Contents {
  index: PartIndex;
  parts: StoredPart[];
  textBytes: number;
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

/** An upload of parts, which is never whole in memory. While it is arriving, whatever needs its index waits. */
export class UploadedParts {
  readonly #fd: number;
  #contents: Contents | undefined;
  /** For each part that has been read, by its place and size: whether it is marked as untrusted. */
  readonly #marks = new Map<string, boolean>();

  constructor(
    path: string,
    private readonly arrival?: Arrival,
  ) {
    this.#fd = openSync(path, "r");
  }

  get index(): PartIndex {
    return this.#whole().index;
  }

  get parts(): StoredPart[] {
    return this.#whole().parts;
  }

  /** The size of the parts' text, without the index. */
  get textBytes(): number {
    return this.#whole().textBytes;
  }

  get isUntrusted(): boolean {
    return this.parts.some(
      (part) => this.#marks.get(`${part.offset} ${part.bytes}`) ?? isUntrusted(this.read(part)),
    );
  }

  /** One part, or the parts from `first` to `last` with the line breaks between them. */
  read(first: StoredPart, last = first): Buffer {
    const text = this.bytesFrom(first.offset, last.offset + last.bytes - first.offset);
    if (last === first) this.#marks.set(`${first.offset} ${first.bytes}`, isUntrusted(text));
    return text;
  }

  /** As many of these bytes as the file has. */
  bytesFrom(start: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#fd, bytes, 0, length, start));
  }

  close(): void {
    closeSync(this.#fd);
  }

  #whole(): Contents {
    if (this.#contents) return this.#contents;
    if (this.arrival) hasEnded(this.arrival, Infinity);
    const { size } = fstatSync(this.#fd);
    const line = this.#lastLine(size);
    const index = parseIndex(line);
    let end = 0;
    const parts = index.pages.map((entry, position) => {
      checkLimit("upload_bytes", entry.bytes, "Ask the source for smaller pages.");
      const offset = end;
      end += entry.bytes + 1;
      return { ...entry, number: position + 1, offset };
    });
    if (end !== size - line.length) throw badUpload("the sizes in it are not those of the pages");
    this.#contents = { index, parts, textBytes: end - 1 };
    return this.#contents;
  }

  #lastLine(size: number): Buffer {
    for (let room = FIRST_LOOK_BYTES; room <= MAX_INDEX_BYTES; room *= 4) {
      const tail = this.bytesFrom(Math.max(0, size - room), Math.min(size, room));
      const lineBreak = tail.lastIndexOf("\n", -2);
      if (lineBreak >= 0 || room >= size) return tail.subarray(lineBreak + 1);
    }
    throw badUpload("its last line is too long");
  }
}
