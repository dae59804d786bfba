import { countsOtherThings, RECOUNT_BYTES } from "@spindl/contracts/paging-names";
import type { Page } from "./page.js";

/** Once a server is seen to filter its pages, an empty one may be followed by more. */
const EMPTY_PAGES_AMID_FILTERED = 3;

/** Whether a count looks like a page size that a server chose, such as 20, 50 or 100. */
export const isRound = (count: number): boolean => count > 0 && (count % 10 === 0 || count % 25 === 0);

/** How far a call has come, against the totals that the server states. What is not known is NaN. */
export class Tally {
  /** The number of records that the server stated. */
  total: number | undefined;
  /** The last page's records. */
  count = Number.NaN;
  longest = 0;
  /** Some record came on two pages in a row. */
  overlaps = false;
  /** The records up to the end of the last page, with any before the first. */
  #records: number;
  #pages: number;
  #totalPages: number | undefined;
  /** A short page was followed by records. */
  #isFiltered = false;
  #emptyPages = 0;
  /** The first pages' records, which may show that a total counts something else. */
  readonly #kept: string[][] = [];
  #chars = 0;

  /** `size` is the page size that was asked for, or else the usual one. */
  constructor(
    before: { records: number; pages: number },
    private readonly size: number | undefined,
  ) {
    this.#records = before.records;
    this.#pages = before.pages;
  }

  add({ records, text }: Page, repeats: number, { total, totalPages }: Page["signs"]): void {
    const count = records?.length;
    if (count) this.#isFiltered ||= this.count < Math.max(this.longest, count);
    this.#emptyPages = count === 0 ? this.#emptyPages + 1 : 0;
    this.count = count ?? Number.NaN;
    this.longest = Math.max(this.longest, count ?? 0);
    this.overlaps ||= repeats > 0;
    this.#records += this.count - repeats;
    this.#pages++;
    this.#totalPages = totalPages ?? this.#totalPages;
    // An empty page past the end may state a total of 0, and a total that the pages have passed is none.
    this.total = (count !== 0 && total) || this.total;
    if (this.total !== undefined && this.#records > this.total) this.total = undefined;
    this.#chars += text.length;
    if (records && this.total && this.#chars <= RECOUNT_BYTES) this.#kept.push(records);
    if (this.#pages === 1) this.checkTotal();
  }

  /** Forgets a total that counts something other than the records. */
  checkTotal(): void {
    const { total = 0 } = this;
    if (this.#records < total && this.#chars <= RECOUNT_BYTES && countsOtherThings(total, this.#kept.flat()))
      this.total = undefined;
  }

  /** The total that has not been reached, in words. */
  get unreached(): string | undefined {
    if (this.#records < (this.total ?? 0)) return `${this.total} records`;
    return this.lacksPages ? `${this.#totalPages} pages` : undefined;
  }

  get lacksPages(): boolean {
    return this.#pages < (this.#totalPages ?? 0);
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
    return this.count === this.size;
  }

  /** The last page has the size that was asked for, or one at which the server may have capped it. */
  get looksFull(): boolean {
    const { count, size } = this;
    if (size === undefined) return isRound(count);
    return this.hasSize || (count > 0 && count < size && count % (size > 100 ? 50 : 100) === 0);
  }

  /** The last page is not full. It may still not be the end, as a server may filter after paging. */
  get looksShort(): boolean {
    return this.count < this.longest || (this.count < (this.size ?? Infinity) && !isRound(this.count));
  }

  get hasRunDry(): boolean {
    return this.#emptyPages >= (this.#isFiltered ? EMPTY_PAGES_AMID_FILTERED : 1);
  }

  get isAtEnd(): boolean {
    // Some servers give the page's own count as the total.
    return this.hasRunDry || this.#pages === this.#totalPages || (this.hasTotal && this.count !== this.total);
  }
}
