import { setTimeout as delay } from "node:timers/promises";
import {
  CLIENT_CAPABILITIES_META_KEY,
  type Client,
  LOG_LEVEL_META_KEY,
  type McpSubscription,
  type RequestOptions,
  SERVER_INFO_META_KEY,
  type StandardSchemaV1,
} from "@modelcontextprotocol/client";
import { isJsonObject } from "@spindl/contracts";
import type { Question } from "@spindl/tool-kit";
import { type Item, LISTS } from "../offers/provider.js";
import { type Call, type Fields, NO_TIMEOUT } from "../protocol/call.js";
import type { Callers } from "./callers.js";
import { relayed } from "./relay.js";

const ALL_LISTS = { ...LISTS, tools: { method: "tools/list", id: "name" } } as const;
const MAX_PAGES = 1000;
const MAX_ROUNDS = 100;
/** Between rounds that ask nothing, by which an upstream says "not yet". */
const POLL_MS = 250;

/** The SDK's own schemas would drop unknown fields, and refuse a whole list for one bad entry. */
const AS_IT_IS: StandardSchemaV1<Fields> = {
  "~standard": { version: 1, vendor: "spindl", validate: (value) => ({ value: value as Fields }) },
};

/** Takes off the upstream's signature, as the adapter is who answers. */
function unsigned(result: Fields): Fields {
  if (!isJsonObject(result._meta)) return result;
  const { _meta, ...rest } = result;
  const { [SERVER_INFO_META_KEY]: _, ...meta } = _meta;
  return Object.keys(meta).length > 0 ? { ...rest, _meta: meta } : rest;
}

/** One live connection to an upstream, with the difference between the eras hidden. */
export class Link {
  readonly #modern: boolean;
  #listening?: McpSubscription;
  #watched = new Set<string>();
  #watching: Promise<unknown> = Promise.resolve();

  constructor(
    readonly client: Client,
    private readonly callers: Callers,
  ) {
    this.#modern = client.getProtocolEra() === "modern";
    for (const { method } of Object.values(ALL_LISTS)) client.acceptResultType(method, "complete");
  }

  /** Every page, each entry once. */
  async list(name: keyof typeof ALL_LISTS, options: RequestOptions): Promise<Item[]> {
    const { method, id } = ALL_LISTS[name];
    const items = new Map<string, Item>();
    const cursors = new Set<unknown>();
    let cursor: unknown;
    do {
      cursors.add(cursor);
      const page = await this.client.request({ method, params: cursor ? { cursor } : {} }, AS_IT_IS, options);
      for (const item of Array.isArray(page[name]) ? page[name] : []) {
        if (typeof item?.[id] === "string" && !items.has(item[id])) items.set(item[id], item);
      }
      cursor = page.nextCursor;
    } while (cursor && !cursors.has(cursor) && cursors.size < MAX_PAGES);
    return [...items.values()];
  }

  /** Sends a client's request on, with its progress, cancellation and questions. `tool` is its definition. */
  forward(method: string, params: Fields, call: Call, tool?: Item): Promise<Fields> {
    const { progressToken, ...meta } = call.meta ?? {};
    const options: RequestOptions = { signal: call.signal, timeout: NO_TIMEOUT, allowInputRequired: true };
    if (call.wantsProgress) {
      options.onprogress = ({ progress, total, message }) =>
        void call.reportProgress(progress, total, message);
    }
    return this.callers.during(tool?.name ?? method, call, !this.#modern, () => {
      if (this.#modern) return this.#rounds(method, params, meta, call, options, tool);
      const _meta = Object.keys(meta).length > 0 ? meta : undefined;
      return this.client.request({ method, params: { ...params, _meta } }, AS_IT_IS, options);
    });
  }

  /** Asks to hear of list changes, and of updates to just these resources. */
  watch(uris: ReadonlySet<string>): Promise<unknown> {
    const update = (): Promise<unknown> => (this.#modern ? this.#listen(uris) : this.#subscribe(uris));
    this.#watching = this.#watching.then(update, update);
    return this.#watching;
  }

  /** A modern upstream asks by answering "input required", and goes on when it gets the answers. */
  async #rounds(
    method: string,
    params: Fields,
    meta: Fields,
    call: Call,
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

  async #listen(uris: ReadonlySet<string>): Promise<void> {
    const { tools, prompts, resources } = this.client.getServerCapabilities() ?? {};
    if (!tools?.listChanged && !prompts?.listChanged && !resources?.listChanged && !resources?.subscribe)
      return;
    const earlier = this.#listening;
    const all = { toolsListChanged: true, promptsListChanged: true, resourcesListChanged: true };
    const listening = await this.client.listen({ ...all, resourceSubscriptions: [...uris] });
    this.#listening = listening;
    // A proxy may cut a quiet stream.
    void listening.closed.then(async (cause) => {
      if (cause === "remote" && this.client.transport)
        await delay(1000)
          .then(() => this.watch(uris))
          .catch(() => {});
    });
    await earlier?.close();
  }

  #subscribe(uris: ReadonlySet<string>): Promise<unknown> {
    const earlier = this.#watched;
    this.#watched = new Set(this.client.getServerCapabilities()?.resources?.subscribe ? uris : []);
    return Promise.all([
      ...[...this.#watched]
        .filter((uri) => !earlier.has(uri))
        .map((uri) => this.client.subscribeResource({ uri })),
      ...[...earlier].filter((uri) => !uris.has(uri)).map((uri) => this.client.unsubscribeResource({ uri })),
    ]);
  }
}
