import { setImmediate as nextTurn } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { isJsonObject, type PartReader, stringifyJson } from "@spindl/contracts";
import { type Part, type Parts, shortenText } from "@spindl/core";
import type { AllPagesPolicy, ReadablePaging } from "../paging.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import { cutNotice, cutSentence, NARROWER } from "./cut-notice.js";
import { type Failure, type Fetched, fetchPage } from "./fetch-page.js";
import type { Page } from "./page.js";
import { Pager, type Turn } from "./pager.js";
import { type Args, valueAt, withValueAt } from "./paths.js";
import { Repeats } from "./repeats.js";

const PROGRESS_INTERVAL_MS = 250;
const QUOTED_CHARS = 120;
const MAX_SENTENCE_CHARS = 3900;
/** How a server may answer when it is asked for a page after its last. */
const PAST_THE_END =
  /out of (range|bounds)|invalid page|page.{0,30}(not found|not exist|exceeds|beyond)|no more/i;

const ABOUT_SIZE = /size|(?<!rate.?)limit\b|max|per.?page|large/i;

export type PagedTool = Tool & { paging: ReadablePaging; allPages: AllPagesPolicy };

const quoted = (text: string): string => JSON.stringify(shortenText(text.trim(), QUOTED_CHARS));

function otherArrayIn({ fields, shape }: Page): string | undefined {
  if (shape !== "json") return undefined;
  return fields.find(({ value }) => Array.isArray(value) && isJsonObject(value[0]))?.key;
}

/** One call with `all_pages`. */
export class AllPages implements Parts {
  /** The arguments that continue from where it stopped, as far as they differ from the caller's. */
  continuation: Args | undefined;
  /** The pages so far, without any that came twice. */
  fetched = 0;
  /** The records so far that came on two pages in a row. */
  #twice = 0;
  #first: Page | undefined;
  readonly #repeats = new Repeats();
  readonly #deadline: number;
  #pager: Pager;
  #args: Args;
  #partial: string | undefined;
  /** The name of an array of objects that stands beside the records. */
  #otherArray: string | undefined;
  #reportedAt = 0;

  constructor(
    private readonly tool: PagedTool,
    private readonly given: Args,
    private readonly context: CallContext,
    private readonly reader: PartReader,
  ) {
    this.#deadline = Date.now() + tool.allPages.seconds * 1000;
    this.#args = this.#withLargestSize();
    this.#pager = new Pager(tool.paging, this.#args, reader);
  }

  /** The first page, or else what the tool gave in its place. */
  async first(): Promise<{ page?: Page; result: McpResult }> {
    const fetched = await this.#fetch(this.context.signal);
    if ("page" in fetched) {
      this.#first = fetched.page;
      return fetched;
    }
    // A server may refuse the size that its schema allows.
    const refusesSize = this.#args !== this.given && ABOUT_SIZE.test(fetched.failure.message);
    if (!refusesSize) return { result: fetched.failure.outcome() };
    this.#args = this.given;
    this.#pager = new Pager(this.tool.paging, this.given, this.reader);
    return this.first();
  }

  /** Every page, once the first has been fetched. */
  async *[Symbol.asyncIterator](): AsyncIterator<Part> {
    // A page that is still under way at the deadline is given up, so that the others reach the client in time.
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(abort, this.#deadline - Date.now());
    this.context.signal.addEventListener("abort", abort);
    let page = this.#first;
    try {
      let turn: Turn = {};
      while (page) {
        const repeats = this.#repeats.in(page);
        turn = repeats === "page" ? this.#onRepeat(turn) : this.#keep(page, repeats);
        // The upstream works on the next page while this one is uploaded. A failure is thrown where it is awaited.
        const next: Promise<Page | undefined> = this.#after(turn, stop.signal);
        next.catch(() => undefined);
        // The request leaves first.
        await nextTurn();
        const { text, records, layout } = page;
        if (repeats !== "page")
          yield { text, records: records?.length, layout, ...(repeats.length > 0 && { repeats }) };
        page = await next;
      }
    } finally {
      // The upload ended early, so nobody waits for the next page.
      if (page) abort();
      clearTimeout(timer);
      this.context.signal.removeEventListener("abort", abort);
    }
    this.context.signal.throwIfAborted();
  }

  #withLargestSize(): Args {
    const { size } = this.tool.paging;
    if (!size?.largest || (valueAt(this.given, size.path) ?? null) !== null) return this.given;
    // Another size would change what a later page's number means.
    if (new Pager(this.tool.paging, this.given, this.reader).resumedBy?.style === "page") return this.given;
    return withValueAt(this.given, size.path, size.largest);
  }

  #fetch(signal: AbortSignal): Promise<Fetched> {
    // The upstream's progress would start again with each page.
    const context = { ...this.context, signal, wantsProgress: false };
    return fetchPage(this.tool, this.#args, context, this.#pager, this.#deadline);
  }

  #keep(page: Page, repeats: number[]): Turn {
    this.fetched++;
    this.#twice += repeats.length;
    this.#otherArray ??= otherArrayIn(page);
    const turn = this.#pager.turn(page, this.#args, repeats.length);
    const notice = cutNotice(page.prose, page.fields);
    // On an earlier page, such a notice mostly means that more pages follow.
    if (notice && (!turn.next || /incomplete/i.test(notice))) this.#partial = cutSentence(notice);
    if (Date.now() - this.#reportedAt >= PROGRESS_INTERVAL_MS) {
      this.#reportedAt = Date.now();
      this.context.reportProgress(this.fetched, undefined, `Page ${this.fetched}`).catch(() => undefined);
    }
    return turn;
  }

  #onRepeat({ afterRepeat, sign, isGuess }: Turn): Turn {
    if (afterRepeat) return { next: afterRepeat, sign, isGuess };
    // A server that has only one short page may give it for any number.
    if (isGuess && this.fetched === 1 && this.#pager.tally.looksShort) return {};
    return { next: this.#args, fault: "The server repeated a page, which is stored once" };
  }

  /** The next page, or undefined at the end. */
  async #after(turn: Turn, stop: AbortSignal): Promise<Page | undefined> {
    const { next, fault, isGuess } = turn;
    const { maxPages, seconds } = this.tool.allPages;
    const outOfTime = `The time limit of ${seconds} s was reached`;
    if (fault) return this.#stop(fault, next, "Ask in narrower parts, or try again with");
    if (!next) return undefined;
    if (this.fetched >= maxPages) return this.#stop(`The limit of ${maxPages} pages was reached`, next);
    if (stop.aborted) return this.#stop(outOfTime, next);

    this.#args = next;
    const fetched = await this.#fetch(stop);
    if ("failure" in fetched) {
      if (stop.aborted) return this.#stop(outOfTime, next);
      if (isGuess && PAST_THE_END.test(fetched.failure.message)) return undefined;
      return this.#stop(this.#failed(fetched.failure), next);
    }
    const { page } = fetched;
    if (this.#first?.isStrict && !page.records)
      return this.#stop(`Page ${this.fetched + 1} was unlike the others: ${quoted(page.text)}`, next);
    return page;
  }

  #failed({ message, waitMs }: Failure): string {
    const wait = waitMs ? `, and the server asks to wait ${Math.ceil(waitMs / 1000)} s` : "";
    return `Page ${this.fetched + 1} failed with ${quoted(message)}${wait}`;
  }

  #stop(reason: string, next: Args | undefined, lead = "To continue, repeat the call with"): undefined {
    const changed = Object.entries(next ?? {}).filter(
      ([name, value]) => !isDeepStrictEqual(value, this.given[name]),
    );
    this.continuation = next && { ...Object.fromEntries(changed), [this.tool.allPages.flag]: true };
    const advice = next ? `${lead} ${stringifyJson(this.continuation)}.` : NARROWER;
    this.#partial = shortenText(`${reason}. ${advice}`, MAX_SENTENCE_CHARS);
    return undefined;
  }

  closing(): ReturnType<Parts["closing"]> {
    const { isText, tally, step, resumedBy, argument } = this.#pager;
    const doubts = [
      resumedBy !== undefined && `The pages before the ${argument} that was given are not in this spool.`,
      this.#twice > 0 && `${this.#twice} records came on two pages in a row, and are stored once.`,
      this.#otherArray !== undefined &&
        `The pages also list ${quoted(this.#otherArray)}, which is only in the original text.`,
    ].filter((doubt) => doubt !== false);
    return { isText, partial: this.#partial, total: resumedBy ? undefined : tally.total, step, doubts };
  }
}
