// One call for each row: how many run at once, when one is made again, and where they stop.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { stringifyJson } from "@spindl/contracts";
import { type Part, type Parts, shortenText } from "@spindl/core";
import { type Args, valueAt } from "../../pages/paths.js";
import { isReadOnly } from "../../registry/definitions.js";
import type { FromSqlPolicy } from "../../registry/from-sql.js";
import { ToolError } from "../../reply/errors.js";
import { MAX_SENTENCE_CHARS } from "../../reply/partial.js";
import { nextWait } from "../../reply/rate-limit.js";
import type { ToolCall } from "../tool-call.js";
import { type Attempt, attemptRow } from "./call-row.js";
import type { Row } from "./fill.js";

const PROGRESS_INTERVAL_MS = 250;
/** After the time limit, a call that is under way gets this long to answer, or twice a shorter limit. */
const GRACE_MS = 10_000;
/** Behind a slow call, the results of this many rounds may wait in memory for their turn. */
const ROUNDS_AHEAD = 4;
const MAX_DOUBTS = 20;
const GAVE_UP = "It did not answer within the time limit, and may have taken effect.";

export interface Plan extends FromSqlPolicy {
  rows: Row[];
  /** No call begins after this time. */
  deadline: number;
  /** The arguments that go on from a row, counted from 0. Undefined where the statement cannot be resumed. */
  resumeAt(index: number): Args | undefined;
}

/** A row that was not called, or whose call is best made again, with why the calls end before it. */
type Unmade = { stop: string };

const brief = (value: unknown, chars = 120): string => shortenText(stringifyJson(value), chars);

export class EachRow implements Parts {
  /** The rows whose results have been passed on. */
  made = 0;
  failed = 0;
  /** The rows whose calls have begun. */
  begun = 0;
  continuation: Args | undefined;
  readonly #isReadOnly: boolean;
  /** Ends the calls that are under way. */
  readonly #abort = new AbortController();
  readonly #doubts = new Set<string>();
  #atOnce: number;
  #pausedUntil = 0;
  #reportedAt = 0;
  #firstFailure = "";
  #cut = { count: 0, first: "" };
  #stop: string | undefined;

  constructor(
    private readonly call: ToolCall,
    private readonly plan: Plan,
  ) {
    this.#isReadOnly = isReadOnly(call.tool);
    this.#atOnce = this.#isReadOnly ? plan.callsAtOnce : 1;
    setMaxListeners(0, this.#abort.signal);
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Part> {
    const { rows, deadline, seconds } = this.plan;
    const { signal } = this.call.context;
    const grace = Math.min(GRACE_MS, 2000 * seconds);
    const timer = setTimeout(this.close, Math.max(0, deadline - Date.now()) + grace);
    signal.addEventListener("abort", this.close);
    if (signal.aborted) this.close();

    const waiting: Promise<Attempt | Unmade>[] = [];
    const room = this.#isReadOnly ? this.#atOnce * ROUNDS_AHEAD : 1;
    let [next, running] = [0, 0];
    const begin = (): void => {
      while (next < rows.length && running < this.#atOnce && waiting.length < room) {
        running++;
        const outcome = this.#callRow(next++).finally(() => {
          running--;
          // A write begins only once the one before it is known to have succeeded.
          if (this.#isReadOnly) begin();
        });
        waiting.push(outcome);
      }
    };
    try {
      while (this.made < rows.length && this.#stop === undefined) {
        begin();
        const outcome = await (waiting[0] as Promise<Attempt | Unmade>);
        waiting.shift();
        if (!("stop" in outcome)) yield* this.#partsOf(outcome);
        else if (this.made > 0) this.#stop = outcome.stop;
        else throw new ToolError(`${outcome.stop}. No call was made.`, { retryEligible: true });
      }
    } finally {
      next = rows.length;
      this.close();
      clearTimeout(timer);
      signal.removeEventListener("abort", this.close);
    }
  }

  /** No call begins after this, and those under way are cancelled. */
  readonly close = (): void => this.#abort.abort();

  async #callRow(index: number): Promise<Attempt | Unmade> {
    const { rows, deadline, seconds } = this.plan;
    const { tool, context } = this.call;
    const { signal } = this.#abort;
    const mayRepeat =
      this.#isReadOnly || valueAt(tool.definition, ["annotations", "idempotentHint"]) === true;
    for (let attempts = 1; ; attempts++) {
      const pause = this.#pausedUntil - Date.now();
      if (pause > 0 && this.#pausedUntil >= deadline)
        return { stop: `The server asks to wait ${Math.ceil(pause / 1000)} s` };
      if (pause > 0) await sleep(pause, undefined, { signal }).catch(() => undefined);
      if (context.signal.aborted) return { stop: "The call was cancelled" };
      const outOfTime = { stop: `The time limit of ${seconds} s was reached` };
      if (signal.aborted || (index > 0 && Date.now() >= deadline)) return outOfTime;

      this.begun = Math.max(this.begun, index + 1);
      const attempt = await this.#attempt(rows[index] as Row);
      const { failure, partial } = attempt;
      // The deadline cut this row's pages short. Leave the row to the next call, which has the time for all of them.
      if (partial && attempt.parts[0]?.role === "page" && index > 0 && Date.now() >= deadline)
        return outOfTime;
      const wait = failure && (mayRepeat || failure.didNotRun) ? nextWait(failure, attempts) : undefined;
      if (wait === undefined) return attempt;
      this.#atOnce = 1;
      this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + wait);
    }
  }

  /** An own tool may pay no heed to its signal, so its answer is not waited for. */
  async #attempt(row: Row): Promise<Attempt> {
    const { signal } = this.#abort;
    // Each call's own progress would start again at 0.
    const context = { ...this.call.context, signal, wantsProgress: false, reportProgress: async () => {} };
    const message = (): string =>
      this.call.context.signal.aborted ? "It was cancelled, and may have taken effect." : GAVE_UP;
    return new Promise((resolve) => {
      const giveUp = (): void => resolve({ parts: [], failure: { message: message() } });
      signal.addEventListener("abort", giveUp);
      void attemptRow(row, { ...this.call, context }, this.plan.deadline).then((attempt) => {
        signal.removeEventListener("abort", giveUp);
        resolve(attempt);
      });
    });
  }

  *#partsOf({ parts, failure, partial, doubts = [] }: Attempt): Iterable<Part> {
    const { rows } = this.plan;
    const { filled } = rows[this.made++] as Row;
    for (const doubt of doubts) this.#doubts.add(doubt);
    if (partial && this.#cut.count++ === 0) this.#cut.first = `${brief(filled)}: ${partial}`;
    if (failure && this.failed++ === 0)
      this.#firstFailure = `${brief(filled)}: ${brief(failure.message, 240)}`;
    if (failure && !this.#isReadOnly && this.made < rows.length) this.#stop = "That ended the calls";
    if (Date.now() - this.#reportedAt >= PROGRESS_INTERVAL_MS) {
      this.#reportedAt = Date.now();
      const message = `${this.made} of ${rows.length} calls`;
      this.call.context.reportProgress(this.made, rows.length, message).catch(() => undefined);
    }
    yield { text: stringifyJson(filled), role: "args" };
    yield* parts;
    if (failure) yield { text: failure.message, role: "error" };
  }

  /** Why the rows after those that were made have no results, and how to get them. */
  get ending(): string | undefined {
    if (this.#stop === undefined) return undefined;
    this.continuation = this.plan.resumeAt(this.made);
    const advice = this.continuation
      ? `To continue with row ${this.made + 1}, repeat the call with ${stringifyJson(this.continuation)}.`
      : "The statement may give other rows when it runs again, so continue with those that are not in _args.";
    return `${this.#stop} after ${this.made} of ${this.plan.rows.length} rows. ${advice}`;
  }

  closing(): ReturnType<Parts["closing"]> {
    const { count, first } = this.#cut;
    const reasons = [
      this.failed > 0 &&
        `${this.failed} of ${this.made} calls failed (see _error), the first with ${this.#firstFailure}.`,
      this.ending,
      count > 0 && `${count} of ${this.made} results are incomplete, the first with ${first}`,
    ].filter(Boolean);
    return {
      partial: reasons.length > 0 ? shortenText(reasons.join(" "), MAX_SENTENCE_CHARS) : undefined,
      doubts: [...this.#doubts].slice(0, MAX_DOUBTS).map((doubt) => shortenText(doubt, MAX_SENTENCE_CHARS)),
    };
  }
}
