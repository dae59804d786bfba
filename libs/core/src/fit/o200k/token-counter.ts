import { Merger } from "./merger.js";
import { Splitter } from "./splitter.js";
import { NO_TOKEN, type TokenTable } from "./token-table.js";

/** Pieces up to this size share one working space. A longer one gets its own, which is freed after it. */
const SHARED_BYTES = 3072;
/** One UTF-16 code unit takes at most this much UTF-8. */
const BYTES_PER_UNIT = 3;
const REMEMBERED_PIECES = 4096;
/** V8 copies a slice up to this length. A longer one would keep alive the whole text that it was cut from. */
const COPIED_SLICE_CHARS = 12;

/** Counts tokens as tiktoken does. Text that spells a special token, such as `<|endoftext|>`, is ordinary text. */
export class TokenCounter {
  readonly #table: TokenTable;
  readonly #splitter: Splitter;
  readonly #merger: Merger;
  readonly #bytes = Buffer.alloc(SHARED_BYTES);
  /** Counts of short pieces, as records repeat their keys, and fitting counts much the same text many times. */
  readonly #remembered = new Map<string, number>();

  constructor(table: TokenTable) {
    this.#table = table;
    this.#splitter = new Splitter(table.classes);
    this.#merger = new Merger(table, SHARED_BYTES);
  }

  /** Stops at the first piece that takes the count past `limit`. */
  count(text: string, limit = Infinity): number {
    let tokens = 0;
    for (let start = 0; start < text.length && tokens <= limit; ) {
      const end = this.#splitter.endOfPiece(text, start);
      tokens += this.#countPiece(text, start, end);
      start = end;
    }
    return tokens;
  }

  #countPiece(text: string, start: number, end: number): number {
    if (this.#isAsciiToken(text, start, end)) return 1;
    const piece = text.slice(start, end);
    if (piece.length > COPIED_SLICE_CHARS) return this.#encode(piece);
    let tokens = this.#remembered.get(piece);
    if (tokens === undefined) {
      tokens = this.#encode(piece);
      if (this.#remembered.size >= REMEMBERED_PIECES) this.#remembered.clear();
      this.#remembered.set(piece, tokens);
    }
    return tokens;
  }

  /** Whether a piece is ASCII and one token, as most are. This finds it out without making a string. */
  #isAsciiToken(text: string, start: number, end: number): boolean {
    if (end - start > SHARED_BYTES) return false;
    for (let at = start; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code > 0x7f) return false;
      this.#bytes[at - start] = code;
    }
    return this.#table.rankOf(this.#bytes, 0, end - start) !== NO_TOKEN;
  }

  #encode(piece: string): number {
    if (piece.length * BYTES_PER_UNIT > SHARED_BYTES) {
      const bytes = Buffer.from(piece);
      return new Merger(this.#table, bytes.length).count(bytes, bytes.length);
    }
    const length = this.#bytes.write(piece);
    const isToken = this.#table.rankOf(this.#bytes, 0, length) !== NO_TOKEN;
    return isToken ? 1 : this.#merger.count(this.#bytes, length);
  }
}
