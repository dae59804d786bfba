import { isJsonObject, type JsonValue, type PartReader, stringifyJson } from "@spindl/contracts";
import { idKeyOf, plainName } from "@spindl/contracts/paging-names";
import type { PageArgument, Paging } from "../paging.js";
import { fieldsNamed } from "./fields.js";
import { type Page, pageOf, recordAt } from "./page.js";
import { type Signs, signsOf } from "./page-signs.js";
import { type Args, asCount, valueAt, withValueAt } from "./paths.js";
import { Tally } from "./tally.js";
import { type Told, toldNext } from "./told-next.js";

/** What follows a page. With neither `next` nor `fault`, it was the last. */
export interface Turn {
  /** The arguments that ask for the next page. */
  next?: Args;
  /** Why there is, or is likely to be, more. Without it, `next` only makes sure that there is not. */
  sign?: string;
  /** Why the rest cannot be fetched. */
  fault?: string;
  /** The server did not say that there is more, so there may well be nothing. */
  isGuess?: boolean;
  /** Where `next` asks for page 1: what to ask for if that is the first page again, as it is unless they count from 0. */
  afterRepeat?: Args;
}

function typed(value: JsonValue, { takes }: PageArgument): unknown {
  if (isJsonObject(value) || Array.isArray(value)) return value;
  if (takes === "number") return asCount(value) ?? String(value);
  return takes === "either" && typeof value === "number" ? value : String(value);
}

/** What lies before the page that an argument asks for. NaN where that is not known. */
function before(
  { path, style, first }: PageArgument,
  args: Args,
  size = Number.NaN,
): { records: number; pages: number } {
  const number = asCount(valueAt(args, path) || 0) ?? Number.NaN;
  const ahead = number - (first ?? (style === "page" ? 1 : 0));
  if (ahead <= 0) return { records: 0, pages: 0 };
  if (style === "page") return { records: ahead * size, pages: ahead };
  return { records: style === "offset" ? ahead : Number.NaN, pages: Number.NaN };
}

/** Reads the pages of one call in order, and tells after each what to ask for next. */
export class Pager {
  readonly tally: Tally;
  /** The argument with which the caller asked for a later page than the first. */
  readonly resumedBy: PageArgument | undefined;
  readonly isText: boolean;
  /** How far the offset moved for each page, where the records could not be counted. */
  step: number | undefined;
  #candidates: PageArgument[];
  /** Where the server has told the next value so far. */
  #place: string | undefined;
  readonly #size: number | undefined;
  readonly #asked = new Set<string>();

  constructor(
    private readonly paging: Paging,
    args: Args,
    private readonly reader: PartReader,
  ) {
    this.#size = paging.size && (asCount(valueAt(args, paging.size.path)) || paging.size.usual);
    const resumedBy = paging.arguments.find((argument) => before(argument, args).pages !== 0);
    this.resumedBy = resumedBy;
    this.#candidates = resumedBy ? [resumedBy] : paging.arguments;
    this.tally = new Tally(
      resumedBy ? before(resumedBy, args, this.#size) : { records: 0, pages: 0 },
      this.#size,
    );
    this.isText = this.#candidates[0]?.style === "text";
  }

  /** The name of the argument that selects a page. */
  get argument(): string {
    return this.#candidates[0]?.path.join(".") ?? "";
  }

  read(text: string): Page {
    const hints = { path: this.paging.records?.split("."), size: this.#size, isText: this.isText };
    return pageOf(text, this.reader(text, hints), this.isText);
  }

  /** `repeats` counts the page's records that the page before had too. */
  turn(page: Page, args: Args, repeats = 0): Turn {
    const signs = signsOf(page);
    this.tally.add(page, repeats, this.isText ? {} : signs);
    const turn = signs.hasMore === false ? {} : this.#onward(page, signs, args);
    return turn.next || turn.fault ? turn : { fault: this.tally.shortfall };
  }

  #told(page: Page, argument: PageArgument, args: Args): Told | undefined {
    const current = valueAt(args, argument.path);
    const all = toldNext(page, argument, current, this.paging.next);
    // The value that was sent is only an echo, unless it stands where the next one did before.
    const best = all.find(({ value }) => value === undefined || typed(value, argument) !== current);
    if (!this.#place) return best;
    // In a loose format, the same line is read as a member of a long page and as prose of a short one.
    const isLoose = page.shape !== undefined && !page.isStrict;
    return (
      all.find(({ place }) => place === this.#place) ?? (isLoose ? best : undefined) ?? { place: this.#place }
    );
  }

  #onward(page: Page, signs: Signs, args: Args): Turn {
    const { unreached, hasTotal, looksFull, isAtEnd } = this.tally;
    const saysMore = signs.hasMore ? "the server says that there is more" : undefined;
    const stated = unreached ? `the server states ${unreached}` : saysMore;
    let saysLast = false;
    for (const argument of this.#candidates) {
      const told = this.#told(page, argument, args);
      saysLast ||= told !== undefined;
      if (told?.value === undefined) continue;
      this.#place = told.place;
      const sign =
        stated ?? (hasTotal && !looksFull ? undefined : "the server tells where the next one begins");
      const turn = this.#moveTo(argument, told.value, args);
      // Some servers end with an empty page and the same cursor.
      return turn.fault && page.records?.length === 0 && !stated ? {} : { ...turn, sign };
    }
    if (!stated && (saysLast || isAtEnd)) return {};
    const turn = page.records?.length === 0 ? undefined : this.#workOut(page, signs, args);
    const sign = stated ?? (looksFull && !hasTotal ? "it is full" : undefined);
    if (turn) return { ...turn, sign, isGuess: !stated };
    if (saysMore) return { fault: "The server says that there is more, but not where the next page begins" };
    const isSuspect = !stated && sign && (this.tally.hasSize || this.paging.next !== undefined);
    return isSuspect ? { fault: `The page is full, but tells no ${this.argument} for a next one` } : {};
  }

  /** The next page where the reply does not tell it. */
  #workOut(page: Page, signs: Signs, args: Args): Turn | undefined {
    for (const argument of this.#candidates) {
      const current = asCount(valueAt(args, argument.path));
      if (argument.style === "offset") return this.#nextOffset(page, argument, args);
      if (argument.style !== "page") continue;
      const number = current ?? signs.pageNumber ?? argument.first ?? 0;
      const afterRepeat = number === 0 ? withValueAt(args, argument.path, typed(2, argument)) : undefined;
      return { ...this.#moveTo(argument, number + 1, args), afterRepeat };
    }
    // `after` is a cursor on some servers, and the last id on others.
    const takesId = ({ style, path }: PageArgument): boolean =>
      style === "lastId" || (path.at(-1) === "after" && signs.hasMore === true && !this.#place);
    const argument = this.#candidates.find(takesId);
    if (!argument) return undefined;
    const last = recordAt(page, -1);
    const idKey = idKeyOf(last);
    if (!idKey) return { fault: "The last record has no id to continue from" };
    return this.#moveTo(argument, valueAt(last, [idKey]) as JsonValue, args);
  }

  #nextOffset({ records, fields }: Page, argument: PageArgument, args: Args): Turn {
    // A first page that gives its own offset as 1 counts from 1.
    const [echo] = fieldsNamed(fields, [plainName(argument.path.at(-1) ?? "")]);
    const first = argument.first ?? (echo?.value === 1 && records?.length !== 1 ? 1 : 0);
    const step = records?.length ?? this.#size;
    if (step === undefined) return { fault: "The records could not be counted, so paging needs a page size" };
    if (!records) this.step = step;
    return this.#moveTo(argument, (asCount(valueAt(args, argument.path)) ?? first) + step, args);
  }

  #moveTo(argument: PageArgument, value: JsonValue, args: Args): Turn {
    this.#candidates = [argument];
    const wanted = typed(value, argument);
    const next = withValueAt(args, argument.path, wanted);
    this.#asked.add(stringifyJson(valueAt(args, argument.path)));
    if (!this.#asked.has(stringifyJson(wanted))) return { next };
    return { next, fault: `The server's ${this.argument} did not advance` };
  }
}
