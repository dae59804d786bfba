// Under 2026-07-28 a server asks by ending the request, and the client sends it again with the answers.
// The work stays parked here in between, so that it runs once however many requests it takes.
import { isDeepStrictEqual } from "node:util";
import {
  isSpecType,
  ProtocolError,
  ProtocolErrorCode,
  type ServerContext,
} from "@modelcontextprotocol/server";
import type { Question } from "@spindl/tool-kit";
import { type Deferred, deferred } from "../deferred.js";
import type { AskOptions, Channel, Fields } from "./client-call.js";

const PARKED_MS = 30 * 60_000;
const MAX_PARKED = 10_000;

const IS_ANSWER: Record<Question["method"], (answer: unknown) => boolean> = {
  "elicitation/create": (answer) => isSpecType.ElicitResult(answer),
  "sampling/createMessage": (answer) => isSpecType.CreateMessageResultWithTools(answer),
  "roots/list": (answer) => isSpecType.ListRootsResult(answer),
};

class ResumableCall implements Channel {
  readonly era = "modern";
  readonly #abort = new AbortController();
  readonly signal = this.#abort.signal;
  readonly #open = new Map<string, { question: Question; answer: Deferred<Fields> }>();
  #asked = 0;
  #request?: ServerContext["mcpReq"];
  #interrupt?: () => void;
  #result?: Promise<Fields>;

  constructor(readonly work: (channel: Channel) => Promise<Fields>) {}

  request(): ServerContext["mcpReq"] | undefined {
    return this.#request;
  }

  ask(question: Question, { key = `question_${++this.#asked}`, signal }: AskOptions = {}): Promise<Fields> {
    const answer = deferred<Fields>();
    this.#open.set(key, { question, answer });
    signal?.addEventListener("abort", () => {
      this.#open.delete(key);
      answer.reject(signal.reason);
    });
    this.#sendQuestions();
    return answer.promise;
  }

  cancel(reason: unknown): void {
    this.#abort.abort(reason);
    this.#withdraw(reason);
  }

  #withdraw(reason: unknown): void {
    for (const { answer } of this.#open.values()) answer.reject(reason);
    this.#open.clear();
  }

  /** Runs until the result, or until there are questions, in which case it gives nothing. */
  async advance(request: ServerContext["mcpReq"]): Promise<Fields | undefined> {
    for (const [key, { question, answer }] of this.#open) {
      const given = request.inputResponses?.[key];
      if (!IS_ANSWER[question.method](given)) continue;
      this.#open.delete(key);
      answer.resolve(given as Fields);
    }
    const cancel = (): void => this.cancel(request.signal.reason);
    const interrupted = deferred<undefined>();
    this.#request = request;
    this.#interrupt = () => interrupted.resolve(undefined);
    if (request.signal.aborted) cancel();
    request.signal.addEventListener("abort", cancel);
    this.#sendQuestions();
    try {
      this.#result ??= this.work(this).finally(() => this.#withdraw(new Error("The call has ended.")));
      return await Promise.race([this.#result, interrupted.promise]);
    } finally {
      request.signal.removeEventListener("abort", cancel);
      this.#request = undefined;
    }
  }

  get questions(): Record<string, Question> {
    return Object.fromEntries([...this.#open].map(([key, { question }]) => [key, question]));
  }

  /** Waits one turn of the event loop, so that questions asked together travel together. */
  #sendQuestions(): void {
    if (this.#open.size > 0) setImmediate(() => this.#open.size > 0 && this.#interrupt?.());
  }
}

export class ParkedCalls {
  readonly #parked = new Map<string, { call: ResumableCall; binding: unknown; expiry: NodeJS.Timeout }>();

  /** Starts `work`, or resumes it if the request's state was issued for an equal `binding`. */
  async serve(
    { mcpReq }: ServerContext,
    binding: unknown,
    work: (channel: Channel) => Promise<Fields>,
  ): Promise<Fields> {
    const state = mcpReq.requestState<string>();
    if (state !== undefined && !isDeepStrictEqual(this.#parked.get(state)?.binding, binding)) {
      throw new ProtocolError(
        ProtocolErrorCode.InvalidParams,
        "Invalid or expired requestState: it is good once, for the same caller and arguments.",
        { reason: "invalid_request_state" },
      );
    }
    const call = this.#take(state) ?? new ResumableCall(work);
    return (await call.advance(mcpReq)) ?? this.#park(call, binding);
  }

  close(): void {
    for (const state of this.#parked.keys()) this.#abandon(state);
  }

  #park(call: ResumableCall, binding: unknown): Fields {
    if (this.#parked.size >= MAX_PARKED) this.#abandon(this.#parked.keys().next().value);
    const requestState = crypto.randomUUID();
    const expiry = setTimeout(() => this.#abandon(requestState), PARKED_MS).unref();
    this.#parked.set(requestState, { call, binding, expiry });
    return { resultType: "input_required", inputRequests: call.questions, requestState };
  }

  #take(state = ""): ResumableCall | undefined {
    const parked = this.#parked.get(state);
    this.#parked.delete(state);
    clearTimeout(parked?.expiry);
    return parked?.call;
  }

  #abandon(state: string | undefined): void {
    this.#take(state)?.cancel(new Error("The client did not answer."));
  }
}
