import { isJsonObject, type JsonValue, stringifyJson } from "@spindl/contracts";
import type { PageArgument, Paging } from "../paging.js";
import { plainName } from "./conventions.js";
import { fieldsNamed } from "./fields.js";
import { idKeyOf } from "./find-records.js";
import { type Signs, signsOf } from "./page-signs.js";
import { type Args, asCount, valueAt, withValueAt } from "./paths.js";
import { type Page, readPage } from "./read-page.js";
import { type Told, toldNext } from "./told-next.js";

/** What follows a page. With neither `next` nor `fault`, it was the last. */
export interface Turn {
  /** The arguments that ask for the next page. */
  next?: Args;
  /** Why there is, or is likely to be, more. Without it, `next` only makes sure that there is not. */
  sign?: string;
  /** `next` asks for page 1, which is the first page again unless the server counts from 0. */
  mayRepeat?: boolean;
  /** Why the rest cannot be fetched. */
  fault?: string;
  /** Neither the server nor a total says that there is more, so there may well be nothing. */
  isGuess?: boolean;
}

const SAYS_MORE = "the server says that there is more";

/** Sizes that servers choose for a page. */
const isRound = (count: number): boolean => count > 0 && (count % 10 === 0 || count % 25 === 0);

function typed(value: JsonValue, { takes }: PageArgument): unknown {
  if (isJsonObject(value) || Array.isArray(value)) return value;
  if (takes === "number") return asCount(value) ?? String(value);
  return takes === "either" && typeof value === "number" ? value : String(value);
}

/** Reads the pages of one call in order, and tells after each what to ask for next. */
export class Pager {
  /** The total that the server stated. */
  total: number | undefined;
  /** How far the offset moved for each page, where the records could not be counted. */
  step: number | undefined;
  /** Whether the caller asked for the first page. */
  readonly fromStart: boolean;
  readonly isText: boolean;
  #candidates: PageArgument[];
  /** Where the server has told the next value so far. */
  #place: string | undefined;
  #layout: Page["layout"];
  /** The records up to the end of the last page, with any before the first. NaN where that is not known. */
  #reached: number;
  #longest = 0;
  readonly #size: number | undefined;
  readonly #asked = new Set<string>();

  constructor(
    private readonly paging: Paging,
    args: Args,
  ) {
    const given = paging.arguments.find(({ path }) => (valueAt(args, path) ?? "") !== "");
    this.#candidates = given ? [given] : paging.arguments;
    this.#size = paging.size && (asCount(valueAt(args, paging.size.path)) || paging.size.usual);
    this.#reached = given ? this.#recordsBefore(given, valueAt(args, given.path)) : 0;
    this.fromStart = this.#reached === 0;
    this.isText = this.#candidates[0]?.style === "text";
  }

  /** The name of the argument that selects a page. */
  get argument(): string {
    return this.#candidates[0]?.path.join(".") ?? "";
  }

  read(text: string): Page {
    const path = this.paging.records?.split(".");
    return readPage(text, { layout: this.#layout, path, size: this.#size, isText: this.isText });
  }

  /** `repeats` counts the page's records that the page before had too. */
  turn(page: Page, args: Args, repeats = 0): Turn {
    const signs = signsOf(page);
    const count = page.records?.length;
    if (count) this.#layout = page.layout;
    this.#reached += (count ?? Number.NaN) - repeats;
    // An empty page past the end may state a total of 0, and a total that the pages have passed is none.
    this.total = this.isText ? undefined : (count !== 0 && signs.total) || this.total;
    if (this.total !== undefined && this.#reached > this.total) this.total = undefined;

    const turn = signs.hasMore === false ? {} : this.#onward(page, signs, args);
    this.#longest = Math.max(this.#longest, count ?? 0);
    if (turn.next || turn.fault || !this.#isBelowTotal) return turn;
    return { fault: `The server gave ${this.#reached} of the ${this.total} records that it stated` };
  }

  get #isBelowTotal(): boolean {
    return this.total !== undefined && this.#reached < this.total;
  }

  #recordsBefore({ style, first }: PageArgument, value: unknown): number {
    const number = asCount(value) ?? Number.NaN;
    if (style === "offset") return Math.max(0, number - (first ?? 0));
    if (style !== "page") return number === 0 ? 0 : Number.NaN;
    const pagesBefore = number - (first ?? 1);
    return pagesBefore <= 0 ? 0 : pagesBefore * (this.#size ?? Number.NaN);
  }

  #isFull(count: number | undefined): boolean {
    if (count === undefined) return false;
    return count === this.#size || (count < (this.#size ?? Infinity) && isRound(count));
  }

  #statedMore({ hasMore, pageNumber = Infinity, totalPages = 0 }: Signs): string | undefined {
    if (this.#isBelowTotal) return `the server states ${this.total} records`;
    // Where pages count from 0, the last but one shows nothing here, and is found full.
    return hasMore || (pageNumber > 0 && pageNumber + Number(this.#startsAtZero) < totalPages)
      ? SAYS_MORE
      : undefined;
  }

  get #startsAtZero(): boolean {
    return this.#candidates.some(({ style, first }) => style === "page" && first === 0);
  }

  #told(page: Page, argument: PageArgument, args: Args): Told | undefined {
    const current = valueAt(args, argument.path);
    const all = toldNext(page, argument, current, this.paging.next);
    if (this.#place) return all.find(({ place }) => place === this.#place) ?? { place: this.#place };
    // On the first page, the value that was sent is only an echo.
    return all.find(({ value }) => value === undefined || String(value) !== String(current));
  }

  #onward(page: Page, signs: Signs, args: Args): Turn {
    const stated = this.#statedMore(signs);
    let saysLast = false;
    for (const argument of this.#candidates) {
      const told = this.#told(page, argument, args);
      saysLast ||= told !== undefined;
      if (told?.value === undefined) continue;
      this.#place = told.place;
      const isAll = this.#reached === this.total && !this.#isFull(page.records?.length);
      const sign = stated ?? (isAll ? undefined : "the server tells where the next one begins");
      const turn = this.#moveTo(argument, told.value, args, sign);
      // Some servers end with an empty page and the same cursor.
      return turn.fault && page.records?.length === 0 && !stated ? {} : turn;
    }
    if (!stated && (saysLast || this.#isLast(page, signs))) return {};
    return { ...this.#count(page, signs, args, stated), isGuess: !stated };
  }

  #isLast({ records }: Page, { pageNumber, totalPages }: Signs): boolean {
    const count = records?.length;
    if (count === 0 || (count !== undefined && count < this.#longest)) return true;
    if (
      pageNumber !== undefined &&
      pageNumber + Number(this.#startsAtZero || pageNumber === 0) === totalPages
    )
      return true;
    // Some servers give the page's own count as the total.
    return this.#reached === this.total && !(count === this.total && count === this.#size);
  }

  /** The next page where the reply does not tell it. */
  #count(page: Page, signs: Signs, args: Args, stated: string | undefined): Turn {
    const count = page.records?.length;
    const sign = stated ?? (this.#isFull(count) && this.#reached !== this.total ? "it is full" : undefined);
    const last = page.records?.at(-1);
    // `after` is a cursor on some servers, and the last id on others.
    const takesId = ({ style, path }: PageArgument): boolean =>
      style === "lastId" || (path.at(-1) === "after" && stated !== undefined && !this.#place);
    const argument =
      this.#candidates.find(({ style }) => style === "page" || style === "offset") ??
      this.#candidates.find(takesId);
    const noWay = { fault: "The server says that there is more, but not where the next page begins" };
    if (!argument || count === 0) {
      if (signs.hasMore) return noWay;
      const isSuspect =
        !stated && sign !== undefined && (count === this.#size || this.paging.next !== undefined);
      return isSuspect
        ? { sign, fault: `The page is full, but tells no ${this.argument} for a next one` }
        : {};
    }

    if (takesId(argument)) {
      const idKey = idKeyOf(last);
      if (idKey) return this.#moveTo(argument, valueAt(last, [idKey]) as JsonValue, args, sign);
      return sign ? { fault: "The last record has no id to continue from" } : {};
    }
    const current = asCount(valueAt(args, argument.path));
    if (argument.style === "page") {
      const number = current ?? signs.pageNumber ?? argument.first ?? 0;
      return { ...this.#moveTo(argument, number + 1, args, sign), mayRepeat: number === 0 };
    }
    const echo = asCount(fieldsNamed(page.fields, [plainName(argument.path.at(-1) ?? "")])[0]?.value);
    const offset = current ?? argument.first ?? (echo === 1 && count !== 1 ? 1 : 0);
    if (count === undefined) this.step = this.#size;
    const step = count ?? this.#size;
    if (step !== undefined) return this.#moveTo(argument, offset + step, args, sign);
    return {
      sign,
      fault: "The records could not be counted to find the next offset, so a page size is needed",
    };
  }

  #moveTo(argument: PageArgument, value: JsonValue, args: Args, sign: string | undefined): Turn {
    this.#candidates = [argument];
    const wanted = typed(value, argument);
    const next = withValueAt(args, argument.path, wanted);
    this.#asked.add(stringifyJson(valueAt(args, argument.path)));
    if (!this.#asked.has(stringifyJson(wanted))) return { next, sign };
    return { next, sign, fault: `The server's ${this.argument} did not advance` };
  }
}
