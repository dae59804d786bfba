// The vocabulary as one file that is used as it is read, with no parsing and no object for each token.
// The build runs this module by itself to write the file, so it imports nothing.

/** A power of two, over twice the number of tokens, so that a look-up seldom tries a second slot. */
const SLOTS = 2 ** 19;
const HEADER_WORDS = 2;

/** What a character may be. A symbol is anything but a letter, a number or white space. */
export const CLASS_BITS = { upper: 1, lower: 2, number: 4, space: 8, symbol: 16 };

export const NO_TOKEN = -1;

/** FNV-1a, with its better-mixed high bits folded in. */
function firstSlot(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] as number), 0x01000193);
  return (hash ^ (hash >>> 15)) & (SLOTS - 1);
}

const nextSlot = (slot: number): number => (slot + 1) & (SLOTS - 1);

/** The parts of the file, in order: a header, the slots, the starts, the tokens' bytes and the classes. */
export function packTokenTable(tokensByRank: Uint8Array[], classes: Uint8Array): Buffer {
  const slots = new Int32Array(SLOTS).fill(NO_TOKEN);
  const starts = new Int32Array(tokensByRank.length + 1);
  let end = 0;
  for (const [rank, token] of tokensByRank.entries()) {
    let slot = firstSlot(token, 0, token.length);
    while (slots[slot] !== NO_TOKEN) slot = nextSlot(slot);
    slots[slot] = rank;
    end += token.length;
    starts[rank + 1] = end;
  }
  const numbers = [Int32Array.of(starts.length, end), slots, starts].map(({ buffer }) => Buffer.from(buffer));
  return Buffer.concat([...numbers, ...tokensByRank, classes]);
}

export class TokenTable {
  /** The `CLASS_BITS` of each code point. */
  readonly classes: Uint8Array;
  /** A hash table of ranks. */
  readonly #slots: Int32Array;
  /** Where each rank's token begins in `#tokens`. */
  readonly #starts: Int32Array;
  readonly #tokens: Uint8Array;

  constructor(file: Buffer) {
    const words = new Int32Array(file.buffer, file.byteOffset, Math.floor(file.length / 4));
    const [startCount = 0, tokenBytes = 0] = words;
    const startsAt = HEADER_WORDS + SLOTS;
    const tokensAt = 4 * (startsAt + startCount);
    this.#slots = words.subarray(HEADER_WORDS, startsAt);
    this.#starts = words.subarray(startsAt, startsAt + startCount);
    this.#tokens = file.subarray(tokensAt, tokensAt + tokenBytes);
    this.classes = file.subarray(tokensAt + tokenBytes);
  }

  /** The rank of the token that these bytes spell, or `NO_TOKEN`. */
  rankOf(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    for (let slot = firstSlot(bytes, start, end); ; slot = nextSlot(slot)) {
      const rank = this.#slots[slot] as number;
      if (rank === NO_TOKEN) return NO_TOKEN;
      const from = this.#starts[rank] as number;
      if (this.#starts[rank + 1] !== from + length) continue;
      let same = 0;
      while (same < length && this.#tokens[from + same] === bytes[start + same]) same++;
      if (same === length) return rank;
    }
  }
}
