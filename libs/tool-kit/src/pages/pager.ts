import {
  type FileLines,
  isJsonObject,
  type JsonValue,
  type PartReader,
  type Signs,
  stringifyJson,
} from "@spindl/contracts";
import { asCount, fieldsNamed, idKeyOf, plainName } from "@spindl/contracts/paging-names";
import type { PageArgument, Paging } from "../paging.js";
import { type Page, pageOf, recordAt } from "./page.js";
import type { Beside } from "./page-text.js";
import { type Args, valueAt, withValueAt } from "./paths.js";
import { isRound, Tally } from "./tally.js";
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
  /** What to ask for if `next` repeats this page: `page=1` repeats the first, unless pages count from 0. */
  afterRepeat?: Args;
  /** `next` sends back a member that only looks like a cursor. */
  isTrial?: boolean;
  /** Why the last page may not be the last. */
  doubt?: string;
  /** What to store of a page that is some lines of a file. */
  lines?: string[];
}

function typed(value: JsonValue, { takes }: PageArgument): unknown {
  if (isJsonObject(value) || Array.isArray(value)) return value;
  if (takes === "number") return asCount(value) ?? String(value);
  return takes === "either" && typeof value === "number" ? value : String(value);
}

/** How many records or pages lie before the page that an argument asks for. NaN where that is not known. */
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
  /** The pages are runs of a file's lines, each under a banner. */
  isFile = false;
  /** The number of the file's last line so far. */
  #line: number | undefined;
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

  get style(): PageArgument["style"] | undefined {
    return this.#candidates[0]?.style;
  }

  read(text: string, beside?: Beside): Page {
    const isText = this.isText || this.isFile;
    const reading = this.reader(text, {
      path: this.paging.records?.split("."),
      size: this.#size,
      isText,
      beside,
    });
    this.isFile ||= reading.file !== undefined && this.style === "offset" && this.#asked.size === 0;
    return this.isFile
      ? pageOf(text, { ...reading, records: undefined, shape: undefined }, true)
      : pageOf(text, reading, isText);
  }

  /** `repeats` counts the page's records that the page before had too. */
  turn(page: Page, args: Args, repeats = 0): Turn {
    if (this.isFile) return this.#turnLines(page.file, args);
    const { signs } = page;
    this.tally.add(page, repeats, this.isText ? {} : signs);
    const isLast = signs.isLast && !signs.more;
    const turn = isLast ? {} : this.#onward(page, signs, args);
    if (turn.next) return turn;
    this.tally.checkTotal();
    return turn.fault || !this.tally.shortfall ? turn : { fault: this.tally.shortfall };
  }

  #turnLines(file: FileLines | undefined, args: Args): Turn {
    const [argument] = this.#candidates;
    if (!file || !argument) return { lines: [], fault: "A page does not tell which lines it has" };
    const { lines, last, total } = file;
    // The banner shows whether the offset counts from 0 or from 1, where the schema does not.
    const fresh = last === undefined || this.#line === undefined ? lines.length : last - this.#line;
    if (fresh > lines.length) return { lines: [], fault: `The server skipped the lines after ${this.#line}` };
    this.#line = last;
    const kept = { lines: lines.slice(lines.length - Math.max(0, fresh)) };
    if (lines.length === 0 || (last ?? 0) >= (total ?? Infinity)) return kept;
    const offset = (asCount(valueAt(args, argument.path)) ?? argument.first ?? 0) + lines.length;
    return {
      ...kept,
      ...this.#moveTo(argument, offset, args),
      sign: total ? `the file has ${total} lines` : undefined,
    };
  }

  #told(page: Page, argument: PageArgument, args: Args): Told | undefined {
    const current = valueAt(args, argument.path);
    let best: Told | undefined;
    for (const told of toldNext(page, argument, current, this.paging.next)) {
      if (told.place === this.#place) return told;
      // A reply that repeats the value that was sent only echoes it, unless it stands where the next value did before.
      if (told.value === undefined || typed(told.value, argument) !== current) best ??= told;
    }
    if (!this.#place) return best;
    // In a loose format, the same line is read as a member of a long page and as prose of a short one.
    const isLoose = page.shape !== undefined && !page.isStrict;
    return (isLoose ? best : undefined) ?? { place: this.#place };
  }

  #onward(page: Page, signs: Signs, args: Args): Turn {
    const { unreached, hasTotal, looksFull, isAtEnd, hasRunDry, lacksPages } = this.tally;
    const stated = unreached ? `the server states ${unreached}` : signs.more;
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
    const turn = hasRunDry && !signs.more && !lacksPages ? undefined : this.#workOut(page, signs, args);
    const sign = stated ?? (hasTotal ? undefined : (signs.next ?? (looksFull ? "it is full" : undefined)));
    if (turn) return { ...turn, sign, isGuess: !stated };
    return this.#withoutCursor(page, args, saysLast || (hasTotal && !looksFull), stated);
  }

  /** After a page that tells no cursor in any known place. */
  #withoutCursor(
    { signs, envelopes, prose, shape }: Page,
    args: Args,
    saysLast: boolean,
    stated?: string,
  ): Turn {
    const { count, hasSize, hasTotal, looksFull } = this.tally;
    const { more, token, next } = signs;
    const argument = this.#candidates.find(({ style }) => style === "cursor");
    if (
      token &&
      argument &&
      token.value !== valueAt(args, argument.path) &&
      !saysLast &&
      this.paging.next === undefined
    ) {
      const turn = this.#moveTo(argument, token.value, args);
      const sign = stated ?? `its ${JSON.stringify(token.path)} looks like a cursor`;
      return turn.fault && count === 0 ? {} : { ...turn, sign, isTrial: true };
    }
    if (more)
      return { fault: `The server says that there is more (${more}), but not where the next page begins` };
    if (stated || hasTotal || count === 0) return {};
    if (next && !token) return { fault: `There may be more: ${next}, but tells no ${this.argument}` };
    // A bare array has no room for a cursor, so the lack of one tells nothing.
    const isBare = shape === "json" && envelopes.length === 0 && !prose;
    const isFull =
      hasSize ||
      (looksFull && (isBare || this.paging.next !== undefined)) ||
      (isBare && count >= 20 && isRound(count));
    if (isFull) return { fault: `The page looks full, but tells no ${this.argument} for a next one` };
    const doubt = `The result tells no ${this.argument}, so nothing shows that these are all the records.`;
    return isBare || looksFull ? { doubt } : {};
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
      style === "lastId" || (path.at(-1) === "after" && signs.more !== undefined && !this.#place);
    const argument = this.#candidates.find(takesId);
    if (!argument || page.records?.length === 0) return undefined;
    const last = recordAt(page, -1);
    const idKey = idKeyOf(last);
    if (!idKey) return { fault: "The last record has no id to continue from" };
    return this.#moveTo(argument, valueAt(last, [idKey]) as JsonValue, args);
  }

  #nextOffset({ records, fields }: Page, argument: PageArgument, args: Args): Turn {
    // A first page that gives its own offset as 1 counts from 1.
    const [echo] = fieldsNamed(fields, [plainName(argument.path.at(-1) ?? "")]);
    const first = argument.first ?? (echo?.value === 1 && records?.length !== 1 ? 1 : 0);
    // A server that filters after paging gives short pages, but each covers at least as many records as the longest.
    const { overlaps, longest } = this.tally;
    const step =
      records && (overlaps || records.length === 0) ? longest || this.#size : (records?.length ?? this.#size);
    if (step === undefined) return { fault: "The records could not be counted, so paging needs a page size" };
    if (!records) this.step = step;
    const offset = (asCount(valueAt(args, argument.path)) ?? first) + step;
    const afterRepeat = overlaps
      ? withValueAt(args, argument.path, typed(offset + step, argument))
      : undefined;
    return { ...this.#moveTo(argument, offset, args), afterRepeat };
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
