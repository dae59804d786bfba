import type { Page } from "./page.js";
import type { Signs } from "./page-signs.js";

/** Sizes that servers choose for a page. */
const isRound = (count: number): boolean => count > 0 && (count % 10 === 0 || count % 25 === 0);

/** How far a call has come, against the totals that the server states. What is not known is NaN. */
export class Tally {
  /** The number of records that the server stated. */
  total: number | undefined;
  /** The records up to the end of the last page, with any before the first. */
  #records: number;
  #pages: number;
  #totalPages: number | undefined;
  /** The last page's records. */
  #count = Number.NaN;
  #longest = 0;

  /** `size` is the page size that was asked for, or else the usual one. */
  constructor(
    before: { records: number; pages: number },
    private readonly size: number | undefined,
  ) {
    this.#records = before.records;
    this.#pages = before.pages;
  }

  add({ records, isStrict }: Page, repeats: number, { total, totalPages }: Signs): void {
    const count = records?.length;
    this.#count = count ?? Number.NaN;
    // In a loose format, a page that seems short may have a record that was misread.
    this.#longest = isStrict ? Math.max(this.#longest, count ?? 0) : 0;
    this.#records += this.#count - repeats;
    this.#pages++;
    this.#totalPages = totalPages ?? this.#totalPages;
    // An empty page past the end may state a total of 0, and a total that the pages have passed is none.
    this.total = (count !== 0 && total) || this.total;
    if (this.total !== undefined && this.#records > this.total) this.total = undefined;
  }

  /** The total that has not been reached, in words. */
  get unreached(): string | undefined {
    if (this.#records < (this.total ?? 0)) return `${this.total} records`;
    return this.#pages < (this.#totalPages ?? 0) ? `${this.#totalPages} pages` : undefined;
  }

  get shortfall(): string | undefined {
    if (!(this.#records < (this.total ?? 0))) return undefined;
    return `The server gave ${this.#records} of the ${this.total} records that it stated`;
  }

  get hasTotal(): boolean {
    return this.#records === this.total;
  }

  /** The last page has as many records as were asked for. */
  get hasSize(): boolean {
    return this.#count === this.size;
  }

  /** The last page has the size that was asked for, or one at which the server may have capped it. */
  get looksFull(): boolean {
    return this.hasSize || (this.#count < (this.size ?? Infinity) && isRound(this.#count));
  }

  get looksShort(): boolean {
    return this.size !== undefined && this.#count < this.size && !this.looksFull;
  }

  get isAtEnd(): boolean {
    if (this.#count === 0 || this.#count < this.#longest || this.#pages === this.#totalPages) return true;
    // Some servers give the page's own count as the total.
    return this.hasTotal && !(this.#count === this.total && this.hasSize);
  }
}
