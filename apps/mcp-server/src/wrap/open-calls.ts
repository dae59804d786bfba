// Before 2026-07-28, nothing in an upstream's question or log says which call caused it.
// So a question is passed on only over a connection that serves a single client.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Question } from "@spindl/tool-kit";
import { type ClientCall, type Fields, missingCapability } from "../calls/client-call.js";
import { deferred } from "../deferred.js";

/** Who uses a connection: the adapter's only client, one of its several clients, or any of them. */
export type Users = "only client" | "one client" | "any client";

/** The calls that are open on one connection to an upstream. */
export class OpenCalls {
  readonly #open: ClientCall[] = [];
  /** Questions that came with no call open, for a client that can only be asked during one. */
  readonly #early = new Set<(call: ClientCall) => Promise<void>>();

  constructor(private readonly users: Users) {}

  /** The newest open call, if all are one client's. */
  get sole(): ClientCall | undefined {
    const newest = this.#open.at(-1);
    return this.#open.every(({ client }) => client === newest?.client) ? newest : undefined;
  }

  async during(call: ClientCall, work: () => Promise<Fields>): Promise<Fields> {
    for (const put of this.#early) await put(call);
    this.#open.push(call);
    try {
      return await work();
    } finally {
      this.#open.splice(this.#open.indexOf(call), 1);
    }
  }

  /** Puts the upstream's question to the connection's client. */
  async ask(question: Question, signal: AbortSignal): Promise<Fields> {
    if (this.#open.length === 0 && this.users === "only client") return this.#askNextCaller(question, signal);
    if (this.users === "any client" && this.#open.length > 0) throw this.#refusal(question);
    // With no call open the question fails, so a server that asks for roots as it starts keeps its configured ones.
    let failure: unknown = new Error("No client is waiting for a call, so there is nobody to ask.");
    for (const call of [...this.#open].reverse()) {
      if (!this.#open.includes(call)) continue;
      try {
        return await call.ask(question, { signal });
      } catch (error) {
        // If this call ended while it carried the question, the question was an older call's: try that one.
        if (signal.aborted || call.signal.aborted || this.#open.includes(call)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  #refusal(question: Question): Error {
    const missing = this.#open.map((call) => missingCapability(question, call.clientCapabilities));
    return new Error(
      missing.includes(undefined)
        ? "Several clients share this connection to the server, so none of them is asked."
        : `The client does not support ${missing[0]}.`,
    );
  }

  #askNextCaller(question: Question, signal: AbortSignal): Promise<Fields> {
    const answer = deferred<Fields>();
    const put = async (call: ClientCall): Promise<void> => {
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
