import { ProtocolError, ProtocolErrorCode } from "@modelcontextprotocol/client";
import { isSpecType, type ServerEvent } from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import type { McpResult, Outcome } from "@spindl/tool-kit";
import type { Adapter } from "../adapter.js";
import type { ClientCall, Fields } from "../calls/client-call.js";
import { log } from "../log.js";
import type { Item, ListName, Provider, ProviderMethod } from "../resources-and-prompts/provider.js";
import { callFailure } from "./call-failure.js";
import { ClientConnections } from "./client-connections.js";
import { relayed } from "./greeting.js";
import type { Audience } from "./relay.js";
import { Supervisor } from "./supervisor.js";
import type { UpstreamConnection } from "./upstream-connection.js";
import type { UpstreamSpec } from "./upstream-spec.js";
import { UpstreamTools } from "./upstream-tools.js";
import { wrappedTools } from "./wrapped-tools.js";

/** For each page of a list: a silent upstream must not hold up the others' resources and prompts for long. */
const PAGE_MS = 10_000;

const LIST_RULES = {
  resources: { capability: "resources", isSound: isSpecType.Resource },
  resourceTemplates: { capability: "resources", isSound: isSpecType.ResourceTemplate },
  prompts: { capability: "prompts", isSound: isSpecType.Prompt },
} as const;

export interface UpstreamSettings {
  keepNames?: boolean;
  startTimeoutSeconds: number;
  /** How many clients of a shared adapter may have a connection of their own to an older upstream. */
  maxConnections?: number;
}

function isUnsupported(error: unknown): boolean {
  return error instanceof ProtocolError && error.code === ProtocolErrorCode.MethodNotFound;
}

/** A wrapped server as a part of the adapter. Its tools stay listed while it is down, as a call brings it back. */
export class Upstream implements Provider {
  readonly naming: { prefix: string | null; upstream: string };
  /** The connection that all clients have in common. */
  readonly supervisor: Supervisor;
  readonly tools = new UpstreamTools((tools) => this.#register(tools));
  /** Whether a client has fetched an MCP App's view from it. */
  showedView = false;
  readonly #clientConnections?: ClientConnections;
  readonly #lists = new Map<ListName, Item[]>();
  readonly #watched = new Set<string>();

  constructor(
    private readonly adapter: Adapter,
    readonly spec: UpstreamSpec,
    audience: Audience,
    private readonly settings: UpstreamSettings,
  ) {
    const { keepNames, startTimeoutSeconds: waitSeconds, maxConnections: max = 0 } = settings;
    this.naming = { prefix: keepNames ? null : (spec.options.prefix ?? spec.name), upstream: spec.name };
    this.supervisor = this.#supervise(audience);
    if (audience.users !== "any client" || max === 0) return;
    const superviseOwn = ({ clientCapabilities }: ClientCall): Supervisor => {
      // At least the common connection's capabilities, as an upstream might otherwise lack some listed tools.
      const capabilities = { ...clientCapabilities, ...audience.capabilities };
      return this.#supervise({ era: "legacy", capabilities, users: "one client" });
    };
    this.#clientConnections = new ClientConnections(this.supervisor, superviseOwn, { max, waitSeconds });
  }

  get hasUnlisted(): boolean {
    return this.supervisor.connection?.client.getServerCapabilities()?.resources !== undefined;
  }

  async list(name: ListName, fresh: boolean): Promise<Item[]> {
    const { capability, isSound } = LIST_RULES[name];
    const known = this.#lists.get(name);
    const offered = this.supervisor.connection?.client.getServerCapabilities()?.[capability];
    if (!offered || (known && !fresh)) return known ?? [];
    try {
      const items = await this.supervisor.use((connection) => connection.list(name, { timeout: PAGE_MS }));
      const sound = items.filter((item) => isSound(item));
      this.#lists.set(name, sound);
      return sound;
    } catch (error) {
      this.#warn(error);
      this.#lists.set(name, known ?? []);
      if (known?.length || isUnsupported(error)) return known ?? [];
      throw new Error(`The server "${this.spec.name}" could not list its ${name}: ${messageOf(error)}`);
    }
  }

  async request(method: ProviderMethod, params: Fields, call: ClientCall): Promise<Fields> {
    try {
      const { client } = await this.supervisor.connected();
      if (method === "completion/complete" && !client.getServerCapabilities()?.completions) {
        return { completion: { values: [] } };
      }
      const result = await this.#forward(method, params, call);
      this.showedView ||= method === "resources/read" && String(params.uri).startsWith("ui://");
      return result;
    } catch (error) {
      if (error instanceof ProtocolError) throw error;
      throw new Error(callFailure(this.spec.name, method, error).message);
    }
  }

  async watch(uri: string, wanted: boolean): Promise<void> {
    if (wanted) this.#watched.add(uri);
    else this.#watched.delete(uri);
    const supervisors = [this.supervisor, ...(this.#clientConnections?.supervisors ?? [])];
    await Promise.all(supervisors.map(({ connection }) => connection?.subscriptions.set(this.#watched)));
  }

  async close(): Promise<void> {
    await Promise.all([this.supervisor.close(), this.#clientConnections?.close()]);
  }

  async #forward(method: string, params: Fields, call: ClientCall, tool?: Item): Promise<Fields> {
    const send = (connection: UpstreamConnection): Promise<Fields> =>
      connection.forward(method, params, call, tool);
    const hasCapabilities = Object.keys(relayed(call.clientCapabilities)).length > 0;
    // A modern upstream hears the capabilities with each request, and asks in its answer to that request.
    if (this.#clientConnections && hasCapabilities && !(await this.supervisor.connected()).modern) {
      return this.#clientConnections.use(call, send);
    }
    return this.supervisor.use(send);
  }

  async #call(tool: Item, args: unknown, call: ClientCall): Promise<Outcome> {
    try {
      const result = await this.#forward("tools/call", { name: tool.name, arguments: args }, call, tool);
      // A client may go straight on to a tool that this call added.
      await this.tools.reloaded();
      return { kind: "content", result: { ...result, content: result.content ?? [] } as McpResult };
    } catch (error) {
      throw callFailure(this.spec.name, tool.name, error);
    }
  }

  #supervise(audience: Audience): Supervisor {
    const isCommon = audience.users !== "one client";
    const supervisor: Supervisor = new Supervisor(this.spec, audience, {
      startTimeoutSeconds: this.settings.startTimeoutSeconds,
      onConnect: async (connection, signal) => {
        // Subscribe before reading the list, so that no change falls between the two.
        const watching = connection.subscriptions.set(this.#watched).catch(this.#warn);
        await Promise.race([watching, new Promise((resolve) => signal.addEventListener("abort", resolve))]);
        await this.tools.load(supervisor, connection, signal);
        const { resources, prompts } = connection.client.getServerCapabilities() ?? {};
        if (isCommon && resources) this.#announce({ kind: "resources_list_changed" });
        if (isCommon && prompts) this.#announce({ kind: "prompts_list_changed" });
      },
      onChange: (event) => {
        if (event.kind === "tools_list_changed") this.tools.reload(supervisor).catch(this.#warn);
        else this.#announce(event);
      },
    });
    return supervisor;
  }

  #announce(event: ServerEvent): void {
    if (event.kind !== "resource_updated") this.#lists.clear();
    this.adapter.announce(event);
  }

  #register(tools: Item[]): void {
    const { name, options } = this.spec;
    const common = { prefix: this.naming.prefix, category: options.category ?? name };
    this.adapter.registry.setUpstream(name, wrappedTools(tools, options, common, this.#call.bind(this)));
  }

  readonly #warn = (error: unknown): void => {
    if (isUnsupported(error)) return;
    log("warn", "upstream.error", { upstream: this.spec.name, reason: messageOf(error) });
  };
}
