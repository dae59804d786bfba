import { NO_TOKEN, type TokenTable } from "./token-table.js";

/** A pair is queued as `rank * POSITIONS + start`: the lowest rank comes first, and of equals the leftmost. */
const POSITIONS = 2 ** 32;

/** A binary heap of numbers. */
class MinHeap {
  size = 0;
  readonly #values: Float64Array;

  constructor(capacity: number) {
    this.#values = new Float64Array(capacity);
  }

  push(value: number): void {
    const values = this.#values;
    let at = this.size++;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if ((values[parent] as number) <= value) break;
      values[at] = values[parent] as number;
      at = parent;
    }
    values[at] = value;
  }

  pop(): number {
    const values = this.#values;
    const least = values[0] as number;
    const last = values[--this.size] as number;
    let at = 0;
    for (let child = 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && (values[child + 1] as number) < (values[child] as number)) child++;
      if ((values[child] as number) >= last) break;
      values[at] = values[child] as number;
      at = child;
    }
    values[at] = last;
    return least;
  }
}

/**
 * Byte-pair encoding in n log n: the bytes begin as parts of their own, and the two neighbours that spell the
 * token of lowest rank are merged until none spell one. A part is known by the position of its first byte.
 */
export class Merger {
  readonly #table: TokenTable;
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  /** The rank of each part together with the next. A queued pair that differs from it is out of date. */
  readonly #pairRanks: Int32Array;
  readonly #queue: MinHeap;

  /** `capacity` is the most bytes that a piece may have. */
  constructor(table: TokenTable, capacity: number) {
    this.#table = table;
    this.#next = new Int32Array(capacity + 1);
    this.#previous = new Int32Array(capacity + 1);
    this.#pairRanks = new Int32Array(capacity);
    // Each merge takes one pair from the queue and adds at most two.
    this.#queue = new MinHeap(2 * capacity);
  }

  /** The number of tokens in the first `length` bytes. */
  count(bytes: Uint8Array, length: number): number {
    const next = this.#next;
    const previous = this.#previous;
    for (let at = 0; at <= length; at++) {
      next[at] = at + 1;
      previous[at] = at - 1;
    }
    for (let at = 0; at < length; at++) this.#queuePair(bytes, length, at);

    let parts = length;
    while (this.#queue.size > 0) {
      const pair = this.#queue.pop();
      const rank = Math.floor(pair / POSITIONS);
      const left = pair - rank * POSITIONS;
      if (this.#pairRanks[left] !== rank) continue;
      const right = next[left] as number;
      const after = next[right] as number;
      next[left] = after;
      previous[after] = left;
      this.#pairRanks[right] = NO_TOKEN;
      parts--;
      this.#queuePair(bytes, length, left);
      if (left > 0) this.#queuePair(bytes, length, previous[left] as number);
    }
    return parts;
  }

  #queuePair(bytes: Uint8Array, length: number, left: number): void {
    const end = this.#next[this.#next[left] as number] as number;
    const rank = end > length ? NO_TOKEN : this.#table.rankOf(bytes, left, end);
    this.#pairRanks[left] = rank;
    if (rank !== NO_TOKEN) this.#queue.push(rank * POSITIONS + left);
  }
}
