// Before 2026-07-28, nothing in an upstream's question or log says which call caused it, yet it must not reach
// another client. The call that asked stays open until answered, so the others rule themselves out as they end;
// and calls that may ask take turns, so that two questions do not wait for each other.
import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import type { Question } from "@spindl/tool-kit";
import { deferred } from "../deferred.js";
import type { Call, Fields } from "../protocol/call.js";

/** How long to wait for a turn when it is not known that both calls ask. */
const PATIENCE_MS = 1000;
/** A call whose question has been open this long is taken to be waiting for it, and gives up its turn. */
const SETTLED_MS = 2000;

interface Running {
  call: Call;
  name: string;
  waiting: boolean;
}

function clientsOf(calls: Running[]): number {
  return new Set(calls.map(({ call }) => call.client)).size;
}

/** The calls that are open on one connection to an upstream. */
export class Callers {
  readonly #running = new Set<Running>();
  /** Whether calls of a name ask questions. Absent until one has asked or ended. */
  readonly #asks = new Map<string, boolean>();
  /** Questions that came with no call open, for a sole client that can only be asked during one. */
  readonly #early = new Set<(call: Call) => Promise<void>>();
  #undecided = 0;
  /** Resolves when a call ends or gives up its turn. */
  #freed = deferred();

  /** `shared` says that several clients use the connection. */
  constructor(private readonly shared: boolean) {}

  /** The newest open call, if all are one client's. */
  get sole(): Call | undefined {
    const suspects = this.#suspects();
    return clientsOf(suspects) === 1 ? suspects.at(-1)?.call : undefined;
  }

  /** `mayAsk` says that the upstream can send questions of its own during the call. */
  async during(name: string, call: Call, mayAsk: boolean, work: () => Promise<Fields>): Promise<Fields> {
    for (const put of this.#early) await put(call);
    const running = { call, name, waiting: false };
    const enter = (): void => void this.#running.add(running);
    if (mayAsk && this.shared) await this.#inTurn(running, enter);
    else enter();
    try {
      return await work();
    } finally {
      if (!this.#asks.has(name)) this.#asks.set(name, false);
      this.#running.delete(running);
      this.#free();
    }
  }

  /** Puts the upstream's question to the client whose call caused it. */
  async ask(question: Question, signal: AbortSignal): Promise<Fields> {
    if (this.#running.size === 0 && !this.shared) return this.#askNextCaller(question, signal);
    const asker = await this.#findAsker();
    signal.throwIfAborted();
    const settled = setTimeout(() => {
      asker.waiting = true;
      this.#free();
    }, SETTLED_MS);
    try {
      return await asker.call.ask(question, { signal });
    } finally {
      clearTimeout(settled);
      // The answer sets the call going again, and it may ask more.
      if (asker.waiting) await this.#inTurn(asker, () => Object.assign(asker, { waiting: false }));
    }
  }

  #suspects(): Running[] {
    const active = [...this.#running].filter(({ waiting }) => !waiting);
    return active.length > 0 ? active : [...this.#running];
  }

  async #findAsker(): Promise<Running> {
    let suspects = this.#suspects();
    this.#undecided++;
    while (clientsOf(suspects) > this.#undecided) {
      await this.#freed.promise;
      suspects = suspects.filter((suspect) => this.#running.has(suspect) && !suspect.waiting);
    }
    this.#undecided--;
    const likely = suspects.findLast(({ name }) => this.#asks.get(name) !== false) ?? suspects.at(-1);
    if (!likely) throw new Error("No client is waiting for a call, so there is nobody to ask.");
    const ambiguous = clientsOf(suspects) > 1;
    for (const { name } of ambiguous ? suspects : [likely]) this.#asks.set(name, true);
    if (ambiguous) throw new Error("Several clients' calls asked at once. Call again.");
    return likely;
  }

  /** Runs `enter` in the same step as the check, so that two who wait cannot both pass. */
  async #inTurn(own: Running, enter: () => void): Promise<void> {
    const patientUntil = Date.now() + PATIENCE_MS;
    for (;;) {
      const patience = patientUntil - Date.now();
      const mayAsk = ({ name }: Running): boolean => this.#asks.get(name) ?? patience > 0;
      const isAhead = (other: Running): boolean =>
        other.call.client !== own.call.client && !other.waiting && mayAsk(other);
      if (!mayAsk(own) || ![...this.#running].some(isAhead)) break;
      await (patience > 0 ? Promise.race([this.#freed.promise, delay(patience)]) : this.#freed.promise);
    }
    enter();
  }

  #free(): void {
    this.#freed.resolve();
    this.#freed = deferred();
  }

  #askNextCaller(question: Question, signal: AbortSignal): Promise<Fields> {
    const answer = deferred<Fields>();
    const put = async (call: Call): Promise<void> => {
      this.#early.delete(put);
      await call.ask(question, { signal }).then(answer.resolve, answer.reject);
      // The answer should reach the upstream before the call does.
      await nextTurn();
    };
    this.#early.add(put);
    signal.addEventListener("abort", () => this.#early.delete(put));
    return answer.promise;
  }
}
