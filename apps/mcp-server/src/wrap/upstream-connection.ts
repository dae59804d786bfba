import { setTimeout as delay } from "node:timers/promises";
import {
  CLIENT_CAPABILITIES_META_KEY,
  type Client,
  LOG_LEVEL_META_KEY,
  ProtocolError,
  type RequestOptions,
  SERVER_INFO_META_KEY,
  type StandardSchemaV1,
} from "@modelcontextprotocol/client";
import { isJsonObject } from "@spindl/contracts";
import type { Question } from "@spindl/tool-kit";
import { type ClientCall, type Fields, NO_TIMEOUT } from "../calls/client-call.js";
import type { Item } from "../resources-and-prompts/provider.js";
import type { Connected } from "./connect.js";
import { relayed } from "./greeting.js";
import { httpStatusOf, isUnreachable } from "./http-errors.js";
import { STREAM_ENDED } from "./http-transport.js";
import { ALL_LISTS, listPages } from "./list-pages.js";
import { NotSent } from "./not-sent.js";
import type { OpenCalls } from "./open-calls.js";
import { Subscriptions } from "./subscriptions.js";

const MAX_ROUNDS = 100;
/** Between rounds that ask nothing, by which an upstream says "not yet". */
const POLL_MS = 250;
const PING_MS = 2000;

/** The SDK's own schemas would drop unknown fields, and refuse a whole list for one bad entry. */
const AS_IT_IS: StandardSchemaV1<Fields> = {
  "~standard": { version: 1, vendor: "spindl", validate: (value) => ({ value: value as Fields }) },
};

/** Removes the upstream's own server info from a result's `_meta`, as the adapter is who answers. */
function unsigned(result: Fields): Fields {
  if (!isJsonObject(result._meta)) return result;
  const { _meta, ...rest } = result;
  const { [SERVER_INFO_META_KEY]: _, ...meta } = _meta;
  return Object.keys(meta).length > 0 ? { ...rest, _meta: meta } : rest;
}

/** One live connection to an upstream, with the difference between the eras hidden. */
export class UpstreamConnection {
  readonly client: Client;
  readonly modern: boolean;
  readonly subscriptions: Subscriptions;
  /** Hears that new requests need a new connection. Those in flight run on, and then this one closes. */
  onlost?: (fault: string) => void;
  #inFlight = 0;
  #lost = false;

  constructor(
    private readonly connected: Connected,
    private readonly calls: OpenCalls,
  ) {
    const { client } = connected;
    this.client = client;
    this.modern = client.getProtocolEra() === "modern";
    this.subscriptions = new Subscriptions(client, (request) => this.#track(request));
    for (const { method } of Object.values(ALL_LISTS)) client.acceptResultType(method, "complete");
  }

  /** A timeout in `options` holds for each page of the list. */
  list(name: keyof typeof ALL_LISTS, options: RequestOptions): Promise<Item[]> {
    return listPages(name, (method, params) =>
      this.#track(() => this.client.request({ method, params }, AS_IT_IS, options)),
    );
  }

  /** Sends a client's request on, with its progress, cancellation and questions. `tool` is its definition. */
  forward(method: string, params: Fields, call: ClientCall, tool?: Item): Promise<Fields> {
    const { progressToken, ...meta } = call.meta ?? {};
    const options: RequestOptions = { signal: call.signal, timeout: NO_TIMEOUT, allowInputRequired: true };
    if (call.wantsProgress) {
      options.onprogress = ({ progress, total, message }) =>
        void call.reportProgress(progress, total, message);
    }
    const send = (): Promise<Fields> => {
      if (this.modern) return this.#rounds(method, params, meta, call, options, tool);
      const _meta = Object.keys(meta).length > 0 ? meta : undefined;
      return this.client.request({ method, params: { ...params, _meta } }, AS_IT_IS, options);
    };
    return this.#track(() => this.calls.during(call, send));
  }

  /** Fails with the upstream's own ProtocolError, with NotSent, or with an error that describes the cause. */
  async #track<Result>(request: () => Promise<Result>): Promise<Result> {
    this.#inFlight++;
    try {
      return await request();
    } catch (error) {
      if (error instanceof ProtocolError && error.code !== STREAM_ENDED) throw error;
      const fault = this.connected.describe(error);
      if (!(await this.#showsLoss(error))) throw new Error(fault, { cause: error });
      const reason = isUnreachable(error) ? fault : `it lost the session: ${fault}`;
      this.#lost = true;
      this.onlost?.(reason);
      throw new NotSent(reason, { cause: error });
    } finally {
      if (--this.#inFlight === 0 && this.#lost) void this.connected.transport.close();
    }
  }

  /** Whether the upstream is gone or has forgotten the session, and so cannot have acted on the request. */
  async #showsLoss(error: unknown): Promise<boolean> {
    if (isUnreachable(error)) return true;
    if (!this.connected.transport.hasSession) return false;
    if (httpStatusOf(error) !== 400) return httpStatusOf(error) === 404;
    // Many servers answer 400 to an unknown session, as to a bad request. A ping tells the two apart.
    return this.client.ping({ timeout: PING_MS }).then(
      () => false,
      (refusal: unknown) => [400, 404].includes(httpStatusOf(refusal) ?? 0),
    );
  }

  /** A modern upstream asks by answering "input required", and goes on when it gets the answers. */
  async #rounds(
    method: string,
    params: Fields,
    meta: Fields,
    call: ClientCall,
    options: RequestOptions,
    tool?: Item,
  ): Promise<Fields> {
    const _meta = {
      ...meta,
      [CLIENT_CAPABILITIES_META_KEY]: relayed(call.clientCapabilities),
      [LOG_LEVEL_META_KEY]: "debug",
    };
    // Only callTool copies arguments into the HTTP headers that a schema asks for.
    const mirrored = tool && JSON.stringify(tool.inputSchema)?.includes('"x-mcp-header"');
    const toolDefinition = { ...tool, outputSchema: undefined } as never;
    let retry: Fields = { inputResponses: call.earlyAnswers };
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const sent = { ...params, ...retry, _meta };
      const result: Fields = mirrored
        ? await this.client.callTool(sent as never, { ...options, toolDefinition })
        : await this.client.request({ method, params: sent }, AS_IT_IS, options);
      if (result.resultType !== "input_required") return unsigned(result);
      const answers = Object.entries((result.inputRequests ?? {}) as Record<string, Question>).map(
        async ([key, question]) => [key, await call.ask(question, { key })],
      );
      if (answers.length === 0) await delay(POLL_MS);
      retry = {
        inputResponses: Object.fromEntries(await Promise.all(answers)),
        requestState: result.requestState,
      };
    }
    throw new Error(`it still needed input after ${MAX_ROUNDS} rounds`);
  }
}
