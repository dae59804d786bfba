import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

const MEMORY_BYTES = 8 * 1024 * 1024;

/** A file with no name, which goes when it is closed or the process dies. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `spindl-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}

/**
 * The chunks of a stream, kept to be sent again if a service fails, as a tool's source cannot be read twice.
 * The first ones and the newest stay in memory, and the rest go to a temporary file.
 */
export class Backlog {
  /** False once a chunk could not be kept. The stream goes on, with no second chance. */
  complete = true;
  readonly #chunks: (Buffer | { position: number; length: number })[] = [];
  #file: Promise<FileHandle> | undefined;
  #fileBytes = 0;
  #bytes = 0;

  get length(): number {
    return this.#chunks.length;
  }

  async append(chunk: Buffer): Promise<void> {
    const previous = this.#chunks.at(-1);
    if (previous instanceof Buffer && this.#bytes > MEMORY_BYTES) {
      if (this.complete) await this.#write(previous);
      this.#chunks[this.length - 1] = { position: this.#fileBytes, length: previous.length };
      this.#fileBytes += previous.length;
    }
    this.#chunks.push(chunk);
    this.#bytes += chunk.length;
  }

  async at(index: number): Promise<Uint8Array> {
    const chunk = this.#chunks[index];
    if (chunk instanceof Uint8Array) return chunk;
    if (!chunk || !this.#file || !this.complete)
      throw new Error("The records could not be kept to send again.");
    return (await (await this.#file).read(Buffer.alloc(chunk.length), 0, chunk.length, chunk.position))
      .buffer;
  }

  close(): void {
    this.complete = false;
    this.#file?.then((file) => file.close()).catch(() => undefined);
  }

  async #write(chunk: Buffer): Promise<void> {
    try {
      this.#file ??= openNameless();
      await (await this.#file).appendFile(chunk);
    } catch {
      this.close();
    }
  }
}
