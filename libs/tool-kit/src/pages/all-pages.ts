import { isDeepStrictEqual } from "node:util";
import { isJsonObject, type PartReader, stringifyJson } from "@spindl/contracts";
import { asCount, NARROWER } from "@spindl/contracts/paging-names";
import { type Part, type Parts, shortenText } from "@spindl/core";
import type { AllPagesPolicy, ReadablePaging } from "../paging.js";
import { MAX_SENTENCE_CHARS } from "../reply/partial.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import { type Failure, type Fetched, fetchPage } from "./fetch-page.js";
import type { Page } from "./page.js";
import { Pager, type Turn } from "./pager.js";
import { type Args, valueAt, withValueAt } from "./paths.js";
import { COMMON_SIZE, pageRefusal, refusesSize, smallerSize } from "./refusals.js";
import { Repeats } from "./repeats.js";

const PROGRESS_INTERVAL_MS = 250;
const QUOTED_CHARS = 120;
/** An argument such as `maxRecords` may bound all pages together, so only a size that its schema states is tried. */
const OVERALL_LIMIT = /^max.?(records|items)$/i;

export type PagedTool = Tool & { paging: ReadablePaging; allPages: AllPagesPolicy };

const quoted = (text: string): string => JSON.stringify(shortenText(text.trim(), QUOTED_CHARS));

const listsObjects = (value: unknown): boolean => Array.isArray(value) && isJsonObject(value[0]);

function otherArrayIn({ fields, shape }: Page): string | undefined {
  if (shape !== "json") return undefined;
  const holdsList = (value: unknown): boolean =>
    isJsonObject(value) && Object.values(value).some(listsObjects);
  return fields.find(({ value }) => listsObjects(value) || holdsList(value))?.path;
}

/** One call with `all_pages`. */
export class AllPages implements Parts {
  /** The arguments that continue from where it stopped, as far as they differ from the caller's. */
  continuation: Args | undefined;
  /** The pages so far, without any that came twice or only showed that there are no more. */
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
  /** How the last page, or one that cannot be made up for, said that it was cut. */
  #cut: string | undefined;
  #lost: string | undefined;
  #doubt: string | undefined;
  #reportedAt = 0;

  constructor(
    private readonly tool: PagedTool,
    private readonly given: Args,
    private readonly context: CallContext,
    private readonly reader: PartReader,
  ) {
    this.#deadline = Date.now() + tool.allPages.seconds * 1000;
    this.#args = given;
    this.#pager = new Pager(tool.paging, given, reader);
  }

  /** The first page, or else what the tool gave in its place. */
  async first(): Promise<{ page?: Page; result: McpResult }> {
    const { size } = this.tool.paging;
    // Another size would change what a later page's number means.
    const path = this.#pager.resumedBy?.style === "page" ? undefined : size?.path;
    const given = path && (valueAt(this.given, path) ?? undefined);
    const mayTry =
      (size?.usual ?? 0) < COMMON_SIZE && !this.#pager.isText && !OVERALL_LIMIT.test(path?.at(-1) ?? "");
    let ours =
      path && given === undefined ? (size?.largest ?? (mayTry ? COMMON_SIZE : undefined)) : undefined;
    for (;;) {
      this.#args = path && ours ? withValueAt(this.given, path, ours) : this.given;
      this.#pager = new Pager(this.tool.paging, this.#args, this.reader);
      const fetched = await this.#fetch(this.context.signal);
      if ("page" in fetched) {
        // An offset that moves by the size needs one that the server is known to honour.
        const needsSureSize = !fetched.page.records && this.#pager.style === "offset" && !this.#pager.isFile;
        this.#first = fetched.page;
        if (!(needsSureSize && ours && given === undefined && !size?.largest)) return fetched;
        ours = undefined;
        continue;
      }
      const { message, outcome } = fetched.failure;
      const refused = ours ?? asCount(given);
      if (!refused || !refusesSize(message, given === undefined)) return { result: outcome() };
      ours = smallerSize(message, refused);
      if (!ours && given !== undefined) return { result: outcome() };
    }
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
        const { tally, style } = this.#pager;
        const repeats = this.#repeats.in(page, style === "offset" && !tally.hasSize);
        const isProbe = turn.isGuess && page.records?.length === 0;
        turn = repeats === "page" ? this.#onRepeat(turn) : this.#keep(page, repeats, isProbe);
        // The upstream works on the next page while this one is uploaded. A failure is thrown where it is awaited.
        const next: Promise<Page | undefined> = this.#after(turn, stop.signal);
        next.catch(() => undefined);
        const { text, records, layout } = page;
        if (turn.lines) {
          if (turn.lines.length > 0 || this.fetched === 1) yield { text: turn.lines.join("\n") };
        } else if (repeats !== "page" && !isProbe)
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

  #fetch(signal: AbortSignal): Promise<Fetched> {
    // The upstream's progress would start again with each page.
    const context = { ...this.context, signal, wantsProgress: false };
    return fetchPage(this.tool, this.#args, context, this.#pager, this.#deadline);
  }

  #keep(page: Page, repeats: number[], isProbe = false): Turn {
    const turn = this.#pager.turn(page, this.#args, repeats.length);
    if (isProbe) return turn;
    this.fetched++;
    this.#twice += repeats.length;
    this.#otherArray ??= otherArrayIn(page);
    this.#doubt = turn.doubt;
    const { cut, portion } = this.#pager.isFile ? {} : page.signs;
    const { style, tally } = this.#pager;
    // Before the last page, "truncated" mostly means that more follow. But a next page number skips what was cut.
    this.#cut = cut ?? (this.fetched === 1 && !page.records ? portion : undefined);
    if (cut && (/incomplete|partial/i.test(cut) || (style === "page" && tally.looksShort))) this.#lost = cut;
    if (Date.now() - this.#reportedAt >= PROGRESS_INTERVAL_MS) {
      this.#reportedAt = Date.now();
      this.context.reportProgress(this.fetched, undefined, `Page ${this.fetched}`).catch(() => undefined);
    }
    return turn;
  }

  #onRepeat({ afterRepeat, sign, isGuess, isTrial }: Turn): Turn {
    if (afterRepeat) return { next: afterRepeat, sign, isGuess };
    if (isTrial) return { fault: `There may be more: ${sign}, but leads to no other page` };
    // Past its end, a server may give its last page or its first again.
    const { looksShort, hasTotal } = this.#pager.tally;
    if (isGuess && (looksShort || hasTotal)) return {};
    return { fault: "The server repeated a page, which is stored once" };
  }

  /** The next page, or undefined at the end. */
  async #after(turn: Turn, stop: AbortSignal): Promise<Page | undefined> {
    const { next, fault, isGuess } = turn;
    const { maxPages, seconds } = this.tool.allPages;
    const outOfTime = `The time limit of ${seconds} s was reached`;
    const outOfPages = this.fetched >= maxPages && `The limit of ${maxPages} pages was reached`;
    // The same arguments would meet the same fault, so they are not advised.
    if (fault) return this.#stop(fault);
    if (!next) return undefined;
    if (outOfPages && !isGuess) return this.#stop(outOfPages, next);
    if (stop.aborted) return this.#stop(outOfTime, next);

    this.#args = next;
    const fetched = await this.#fetch(stop);
    const { looksShort, hasTotal } = this.#pager.tally;
    if ("failure" in fetched) {
      if (isGuess && hasTotal) return undefined;
      if (stop.aborted) return this.#stop(outOfTime, next);
      const refusal = pageRefusal(fetched.failure.message, looksShort);
      if (isGuess && refusal === "end") return undefined;
      return this.#stop(this.#failed(fetched.failure), refusal || turn.isTrial ? undefined : next);
    }
    const { page } = fetched;
    if (this.#first?.isStrict && !page.records) {
      if (isGuess && page.text.length < QUOTED_CHARS && pageRefusal(page.text, looksShort) === "end")
        return undefined;
      return this.#stop(`Page ${this.fetched + 1} was unlike the others: ${quoted(page.text)}`, next);
    }
    return outOfPages && page.records?.length !== 0 ? this.#stop(outOfPages, next) : page;
  }

  #failed({ message, waitMs }: Failure): string {
    const wait = waitMs ? `, and the server asks to wait ${Math.ceil(waitMs / 1000)} s` : "";
    return `Page ${this.fetched + 1} failed with ${quoted(message)}${wait}`;
  }

  #stop(reason: string, next?: Args): undefined {
    const changed = Object.entries(next ?? {}).filter(
      ([name, value]) => !isDeepStrictEqual(value, this.given[name]),
    );
    this.continuation = next && { ...Object.fromEntries(changed), [this.tool.allPages.flag]: true };
    const advice = next ? `To continue, repeat the call with ${stringifyJson(this.continuation)}.` : NARROWER;
    const { shortfall } = this.#pager.tally;
    const reasons = new Set([reason, ...(shortfall && !this.#pager.resumedBy ? [shortfall] : [])]);
    this.#partial = shortenText(`${[...reasons].join(". ")}. ${advice}`, MAX_SENTENCE_CHARS);
    return undefined;
  }

  closing(): ReturnType<Parts["closing"]> {
    const { isText, isFile, tally, step, resumedBy, argument } = this.#pager;
    const { unsure } = this.#repeats;
    const cut = this.#lost ?? this.#cut;
    const partial = this.#partial ?? (cut && `The source gave only part of this result: ${cut}. ${NARROWER}`);
    const doubts = [
      resumedBy !== undefined && `The pages before the ${argument} that was given are not in this spool.`,
      this.#twice > 0 && `${this.#twice} records came on two pages in a row, and are stored once.`,
      unsure > 0 &&
        `${unsure} records have no id and equal those that ended the page before, so they may count twice.`,
      this.#doubt ?? false,
      this.#otherArray !== undefined &&
        `The pages also list ${quoted(this.#otherArray)}, which is only in the original text.`,
    ].filter((doubt) => typeof doubt === "string");
    return {
      isText,
      ...(isFile && { isFile }),
      partial,
      total: resumedBy ? undefined : tally.total,
      step,
      doubts,
    };
  }
}
