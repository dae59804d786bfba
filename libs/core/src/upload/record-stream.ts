import { setImmediate as nextTurn } from "node:timers/promises";
import { Backlog } from "./backlog.js";

const CHUNK_CHARS = 256 * 1024;
const PROGRESS_INTERVAL_MS = 250;

interface Context {
  signal: AbortSignal;
  reportProgress(progress: number, total?: number, message?: string): Promise<void>;
}

/** A stream's source threw `cause`. No service is at fault, so nothing is tried again. */
export class SourceFailure extends Error {
  constructor(count: number, cause: unknown) {
    super(`The tool failed after ${count} records, and none were kept`, { cause });
  }
}

/** A tool's records as JSON Lines. The source is read only as fast as the chunks are taken. */
export class RecordStream {
  /** Records read so far. */
  count = 0;
  /** Their length. */
  chars = 0;
  /** Whether the source gave its last record. */
  ended = false;
  /** Why the source stopped before its end. */
  failure: SourceFailure | undefined;
  readonly #source: AsyncIterator<unknown>;
  readonly #context: Context;
  readonly #write: (record: unknown) => string;
  readonly #backlog = new Backlog();
  #reading: Promise<void> | undefined;
  #reportedAt = 0;

  /** `write` gives a record's line. */
  constructor(records: AsyncIterable<unknown>, context: Context, write: (record: unknown) => string) {
    this.#source = records[Symbol.asyncIterator]();
    this.#context = context;
    this.#write = write;
  }

  get canReplay(): boolean {
    return this.#backlog.complete && !this.failure;
  }

  /** The first lines: more than `chars` characters of them, or all. */
  async head(chars: number): Promise<string> {
    let text = "";
    for await (const chunk of this.chunks(this.#context.signal)) {
      text += new TextDecoder().decode(chunk);
      if (!this.ended && text.length > chars) break;
    }
    return text;
  }

  /** Every chunk from the first, for one attempt to store them. */
  async *chunks(attempt: AbortSignal): AsyncIterable<Uint8Array> {
    for (let next = 0; next < this.#backlog.length || !this.ended; ) {
      attempt.throwIfAborted();
      if (next < this.#backlog.length) yield await this.#backlog.at(next++);
      else await this.#read();
    }
  }

  /** Lets the source clean up. It is not waited for, as it may be stuck on a read. */
  close(): void {
    this.#backlog.close();
    if (!this.ended) Promise.resolve(this.#source.return?.()).catch(() => undefined);
  }

  /** A failed attempt may still be waiting for a chunk, which the next attempt then shares. */
  async #read(): Promise<void> {
    if (this.failure) throw this.failure;
    this.#reading ??= this.#readChunk().finally(() => {
      this.#reading = undefined;
    });
    await this.#reading;
  }

  async #readChunk(): Promise<void> {
    // A source that never waits would otherwise keep out every other message, a cancellation too.
    await nextTurn();
    let lines = "";
    let ended = false;
    try {
      while (!ended && lines.length < CHUNK_CHARS) {
        this.#context.signal.throwIfAborted();
        const { done, value } = await this.#source.next();
        ended = done === true;
        if (ended) break;
        lines += `${this.#write(value)}\n`;
        this.count++;
        if (Date.now() - this.#reportedAt >= PROGRESS_INTERVAL_MS) this.#report();
      }
    } catch (cause) {
      this.failure = new SourceFailure(this.count, cause);
      throw this.failure;
    }
    this.chars += lines.length;
    if (lines !== "") await this.#backlog.append(Buffer.from(lines));
    this.ended = ended;
  }

  #report(): void {
    this.#reportedAt = Date.now();
    // A client that cannot take progress must not cost the records.
    this.#context.reportProgress(this.count, undefined, `${this.count} records`).catch(() => undefined);
  }
}
