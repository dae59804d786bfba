// Before 2026-07-28, nothing in an upstream's question or log says which call caused it. It must still
// never reach another client. The call that asked stays open until answered, so the others rule themselves out
// as they end; and calls that may ask take turns, so that two questions do not wait for each other.
import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import type { Question } from "@spindl/tool-kit";
import { deferred } from "../deferred.js";
import type { Call, Fields } from "../protocol/call.js";

/** How long a call waits to learn whether another client's, the first of its name, asks anything. */
const FIRST_CALL_MS = 1000;

interface Running {
  call: Call;
  name: string;
  ended: Promise<void>;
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

  /** `shared` says that several clients use the connection. */
  constructor(private readonly shared: boolean) {}

  /** The newest open call, if all are one client's. */
  get sole(): Call | undefined {
    const running = [...this.#running];
    return clientsOf(running) === 1 ? running.at(-1)?.call : undefined;
  }

  /** `mayAsk` says that the upstream can send questions of its own during the call. */
  async during<Result>(
    name: string,
    call: Call,
    mayAsk: boolean,
    work: () => Promise<Result>,
  ): Promise<Result> {
    for (const put of this.#early) await put(call);
    const patientUntil = Date.now() + FIRST_CALL_MS;
    while (mayAsk && this.shared && this.#asks.get(name) !== false) {
      const patience = patientUntil - Date.now();
      const ahead = [...this.#running].find(
        (other) => other.call.client !== call.client && (this.#asks.get(other.name) ?? patience > 0),
      );
      if (!ahead) break;
      await (patience > 0 ? Promise.race([ahead.ended, delay(patience)]) : ahead.ended);
    }
    const ended = deferred();
    const running = { call, name, ended: ended.promise };
    this.#running.add(running);
    try {
      return await work();
    } finally {
      if (!this.#asks.has(name)) this.#asks.set(name, false);
      this.#running.delete(running);
      ended.resolve();
    }
  }

  /** Puts the upstream's question to the client whose call caused it. */
  async ask(question: Question, signal: AbortSignal): Promise<Fields> {
    let suspects = [...this.#running];
    if (suspects.length === 0 && !this.shared) return this.#askNextCaller(question, signal);
    this.#undecided++;
    while (clientsOf(suspects) > this.#undecided) {
      await Promise.race(suspects.map(({ ended }) => ended));
      suspects = suspects.filter((suspect) => this.#running.has(suspect));
    }
    this.#undecided--;
    signal.throwIfAborted();

    const likely = suspects.findLast(({ name }) => this.#asks.get(name) !== false) ?? suspects.at(-1);
    for (const { name } of suspects) this.#asks.set(name, true);
    if (!likely) throw new Error("No client is waiting for a call, so there is nobody to ask.");
    if (clientsOf(suspects) > 1) throw new Error("Several clients' calls asked at once. Call again.");
    return likely.call.ask(question, { signal });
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
