import { isDeepStrictEqual } from "node:util";
import { isJsonObject, type PageEntry, type PageIndex, stringifyJson } from "@spindl/contracts";
import { shortenText } from "@spindl/core";
import type { AllPagesPolicy, Paging } from "../paging.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import { cutNotice, cutSentence, NARROWER } from "./cut-notice.js";
import { type Failure, type Fetched, fetchPage } from "./fetch-page.js";
import type { Field } from "./fields.js";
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

export type PagedTool = Tool & { paging: Paging; allPages: AllPagesPolicy };

const quoted = (text: string): string => JSON.stringify(shortenText(text.trim(), QUOTED_CHARS));

function otherArrayIn({ fields, records, layout }: Page): string | undefined {
  if (layout?.kind !== "array" || Array.isArray(records?.[0])) return undefined;
  const isOther = ({ key, value }: Field): boolean =>
    !layout.path.includes(key) && Array.isArray(value) && isJsonObject(value[0]);
  return fields.find(isOther)?.key;
}

/** One call with `all_pages`. */
export class AllPages {
  /** The arguments that continue from where it stopped, as far as they differ from the caller's. */
  continuation: Args | undefined;
  readonly #entries: PageEntry[] = [];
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
  ) {
    this.#deadline = Date.now() + tool.allPages.seconds * 1000;
    this.#args = this.#withLargestSize();
    this.#pager = new Pager(tool.paging, this.#args);
  }

  get fetched(): number {
    return this.#entries.length;
  }

  /** The first page, or else what the tool gave in its place. */
  async first(): Promise<{ page?: Page; result: McpResult }> {
    const fetched = await this.#fetch(this.context.signal);
    if ("page" in fetched) return fetched;
    // A server may refuse the size that its schema allows.
    const refusesSize = this.#args !== this.given && ABOUT_SIZE.test(fetched.failure.message);
    if (!refusesSize) return { result: fetched.failure.outcome() };
    this.#args = this.given;
    this.#pager = new Pager(this.tool.paging, this.given);
    return this.first();
  }

  /** The lines of the upload: each page's text, and then their index. */
  async *upload(first: Page): AsyncIterable<string> {
    // A page that is still under way at the deadline is given up, so that the others reach the client in time.
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(abort, this.#deadline - Date.now());
    this.context.signal.addEventListener("abort", abort);
    let page: Page | undefined = first;
    try {
      let turn: Turn = {};
      while (page) {
        const repeats = this.#repeats.in(page);
        turn = repeats === "page" ? this.#onRepeat(turn) : this.#keep(page, repeats);
        // The upstream works on the next page while this one is uploaded. A failure is thrown where it is awaited.
        const next: Promise<Page | undefined> = this.#after(turn, stop.signal);
        next.catch(() => undefined);
        if (repeats !== "page") yield page.text;
        page = await next;
      }
    } finally {
      // The upload ended early, so nobody waits for the next page.
      if (page) abort();
      clearTimeout(timer);
      this.context.signal.removeEventListener("abort", abort);
    }
    this.context.signal.throwIfAborted();
    yield JSON.stringify(this.#index());
  }

  #withLargestSize(): Args {
    const { size } = this.tool.paging;
    if (!size?.largest || (valueAt(this.given, size.path) ?? null) !== null) return this.given;
    // Another size would change what a later page's number means.
    if (new Pager(this.tool.paging, this.given).resumedBy?.style === "page") return this.given;
    return withValueAt(this.given, size.path, size.largest);
  }

  #fetch(signal: AbortSignal): Promise<Fetched> {
    // The upstream's progress would start again with each page.
    const context = { ...this.context, signal, wantsProgress: false };
    return fetchPage(this.tool, this.#args, context, this.#pager, this.#deadline);
  }

  #keep(page: Page, repeats: number[]): Turn {
    const { text, records, layout } = page;
    const entry = { bytes: Buffer.byteLength(text), records: records?.length, layout };
    this.#entries.push(repeats.length > 0 ? { ...entry, repeats } : entry);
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
    if (this.#entries[0]?.layout && !page.records)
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

  #index(): PageIndex {
    const { isText, tally, step, resumedBy, argument } = this.#pager;
    const twice = this.#entries.reduce((sum, { repeats = [] }) => sum + repeats.length, 0);
    const doubts = [
      resumedBy !== undefined && `The pages before the ${argument} that was given are not in this spool.`,
      twice > 0 && `${twice} records came on two pages in a row, and are stored once.`,
      this.#otherArray !== undefined &&
        `The pages also list ${quoted(this.#otherArray)}, which is only in the original text.`,
    ].filter((doubt) => doubt !== false);
    return {
      pages: this.#entries,
      isText,
      partial: this.#partial,
      total: resumedBy ? undefined : tally.total,
      step,
      doubts,
    };
  }
}
