import { setTimeout as delay } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { ProtocolError, ProtocolErrorCode } from "@modelcontextprotocol/client";
import { isSpecType, type ServerEvent } from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import { type McpResult, type Outcome, ProtocolFailure, ToolError } from "@spindl/tool-kit";
import type { Adapter } from "../adapter.js";
import { log } from "../log.js";
import type { Item, ListName, Provider, ProviderMethod } from "../offers/provider.js";
import type { Call, Fields } from "../protocol/call.js";
import { STREAM_ENDED } from "./http-transport.js";
import type { Link } from "./link.js";
import type { Audience } from "./relay.js";
import { Supervisor } from "./supervisor.js";
import type { UpstreamSpec } from "./upstream-spec.js";
import { wrappedTools } from "./wrapped-tools.js";

/** One slow upstream must not hold up the others' resources and prompts for long. */
const LIST_MS = 10_000;
/** The longest that a result waits for housekeeping. */
const BRIEF_MS = 1000;
const UNDECLARED_MS = 3000;

/** Errors that the client itself acts on. */
const FOR_THE_CLIENT: number[] = [
  ProtocolErrorCode.UrlElicitationRequired,
  ProtocolErrorCode.MissingRequiredClientCapability,
];

const OFFERED = {
  resources: { capability: "resources", isSound: isSpecType.Resource },
  resourceTemplates: { capability: "resources", isSound: isSpecType.ResourceTemplate },
  prompts: { capability: "prompts", isSound: isSpecType.Prompt },
} as const;

export interface UpstreamSettings {
  keepNames?: boolean;
  startTimeoutSeconds: number;
}

/** A wrapped server as a part of the adapter. Its tools stay listed while it is down, as a call brings it back. */
export class Upstream implements Provider {
  readonly naming: { prefix: string | null; upstream: string };
  readonly supervisor: Supervisor;
  readonly #lists = new Map<ListName, Item[]>();
  readonly #watched = new Set<string>();
  #tools?: Item[];
  #reloading?: Promise<void>;

  constructor(
    private readonly adapter: Adapter,
    readonly spec: UpstreamSpec,
    audience: Audience,
    { keepNames, startTimeoutSeconds }: UpstreamSettings,
  ) {
    this.naming = { prefix: keepNames ? null : (spec.options.prefix ?? spec.name), upstream: spec.name };
    this.supervisor = new Supervisor(spec, audience, {
      startTimeoutSeconds,
      onConnect: (link, signal) => this.#onConnect(link, signal),
      onChange: (event) => this.#onChange(event),
    });
  }

  /** Its own names for all its tools, once they are known. */
  get toolNames(): string[] | undefined {
    return this.#tools?.map(({ name }) => name);
  }

  get hasUnlisted(): boolean {
    return this.supervisor.link?.client.getServerCapabilities()?.resources !== undefined;
  }

  async list(name: ListName, fresh: boolean): Promise<Item[]> {
    const { link } = this.supervisor;
    const { capability, isSound } = OFFERED[name];
    if (link?.client.getServerCapabilities()?.[capability] && (fresh || !this.#lists.has(name))) {
      const items = await link.list(name, { signal: AbortSignal.timeout(LIST_MS) }).catch(this.#warn);
      this.#lists.set(name, items?.filter((item) => isSound(item)) ?? this.#lists.get(name) ?? []);
    }
    return this.#lists.get(name) ?? [];
  }

  async request(method: ProviderMethod, params: Fields, call: Call): Promise<Fields> {
    const link = await this.#link();
    if (method === "completion/complete" && !link.client.getServerCapabilities()?.completions) {
      return { completion: { values: [] } };
    }
    return link.forward(method, params, call);
  }

  async watch(uri: string, wanted: boolean): Promise<void> {
    if (wanted) this.#watched.add(uri);
    else this.#watched.delete(uri);
    await this.supervisor.link?.watch(this.#watched);
  }

  #link(): Promise<Link> {
    return this.supervisor.connected().catch((error: unknown) => {
      throw new ToolError(`The server "${this.spec.name}" is not available: ${messageOf(error)}`, {
        code: "UPSTREAM_ERROR",
        retryEligible: true,
        suggestion: "The call was not sent. Try again, or tell the user.",
      });
    });
  }

  async #call(tool: Item, args: unknown, call: Call): Promise<Outcome> {
    const link = this.supervisor.link ?? (await this.#link());
    try {
      const result = await link.forward("tools/call", { name: tool.name, arguments: args }, call, tool);
      // A client may go straight on to a tool that this call added.
      if (this.#reloading) await Promise.race([this.#reloading, delay(BRIEF_MS)]);
      return { kind: "content", result: { ...result, content: result.content ?? [] } as McpResult };
    } catch (error) {
      throw await this.#failure(tool, link, error);
    }
  }

  async #failure(tool: Item, { client }: Link, error: unknown): Promise<Error> {
    const failed = `The server "${this.spec.name}" failed during ${tool.name}`;
    if (error instanceof ProtocolError && error.code !== STREAM_ENDED) {
      const { code, message, data } = error;
      if (FOR_THE_CLIENT.includes(code)) return new ProtocolFailure(code, message, data);
      const details = data === undefined ? "" : ` ${JSON.stringify(data)}`;
      return new ToolError(`${failed}: ${message}${details}`, { code: "UPSTREAM_ERROR" });
    }
    // Finds out now whether the session went with the stream, so that the next call need not fail for it.
    if (error instanceof ProtocolError) await client.ping({ timeout: BRIEF_MS }).catch(() => {});
    return new ToolError(`${failed}: ${client.transport ? messageOf(error) : this.supervisor.fault}`, {
      code: "UPSTREAM_ERROR",
      suggestion: "The call may have taken effect, so it was not repeated. Check before you call again.",
    });
  }

  async #onConnect(link: Link, signal: AbortSignal): Promise<void> {
    // Listening first, so that no change falls between the two.
    const watching = link.watch(this.#watched).catch(this.#warn);
    await Promise.race([watching, new Promise((resolve) => signal.addEventListener("abort", resolve))]);
    await this.#loadTools(link, signal);
    const { resources, prompts } = link.client.getServerCapabilities() ?? {};
    if (resources) this.#onChange({ kind: "resources_list_changed" });
    if (prompts) this.#onChange({ kind: "prompts_list_changed" });
  }

  #onChange(event: ServerEvent): void {
    if (event.kind === "tools_list_changed") {
      const reload = async (): Promise<void> => this.#loadTools(await this.supervisor.connected());
      const reloading = Promise.resolve(this.#reloading)
        .then(reload)
        .catch(this.#warn)
        .finally(() => {
          if (this.#reloading === reloading) this.#reloading = undefined;
        });
      this.#reloading = reloading;
      return;
    }
    if (event.kind !== "resource_updated") this.#lists.clear();
    this.adapter.announce(event);
  }

  async #loadTools(link: Link, signal?: AbortSignal): Promise<void> {
    // Some servers have tools without declaring them. Those with none refuse in any way, or not at all.
    const tools = link.client.getServerCapabilities()?.tools
      ? await link.list("tools", { signal })
      : await link.list("tools", { signal, timeout: UNDECLARED_MS }).catch(() => []);
    if (isDeepStrictEqual(tools, this.#tools)) return;
    this.#tools = tools;
    const { name, options } = this.spec;
    const common = { prefix: this.naming.prefix, category: options.category ?? name };
    this.adapter.registry.setUpstream(
      name,
      wrappedTools(tools, options, common, (tool) => (args, call) => this.#call(tool, args, call as Call)),
    );
  }

  readonly #warn = (error: unknown): undefined => {
    if (error instanceof ProtocolError && error.code === ProtocolErrorCode.MethodNotFound) return;
    log("warn", "upstream.error", { upstream: this.spec.name, reason: messageOf(error) });
  };
}
