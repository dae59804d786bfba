import type { ToolDefinition } from "@spindl/tool-kit";
import { Adapter, type MCPServerOptions } from "./adapter.js";
import { startLogging } from "./log.js";
import {
  OwnProvider,
  type PromptDefinition,
  type ResourceDefinition,
} from "./resources-and-prompts/own-provider.js";
import type { Address, ListenOptions } from "./transports/listen.js";
import { runStdio } from "./transports/stdio.js";

/**
 * An MCP server whose tools are prefixed, documented on demand and spooled.
 *
 * @example
 * const server = new MCPServer({ prefix: "secops", spooler: {} });
 * server.register(listDevices);
 * await server.runStdio();
 */
export class MCPServer {
  readonly #adapter: Adapter;
  readonly #ownProvider = new OwnProvider();
  #mounted?: Promise<(request: Request) => Promise<Response>>;

  constructor(options: MCPServerOptions) {
    this.#adapter = new Adapter(options);
    this.#adapter.resourcesAndPrompts.providers.push(this.#ownProvider);
  }

  /** Throws for an invalid or duplicate name. Connected clients hear of the new tool. */
  register(tool: ToolDefinition): this {
    this.#adapter.registry.register(tool);
    return this;
  }

  registerAll(tools: Iterable<ToolDefinition>): this {
    for (const tool of tools) this.register(tool);
    return this;
  }

  /** Removes a tool by its bare name, and tells whether there was one. */
  unregister(name: string): boolean {
    return this.#adapter.registry.remove(name);
  }

  /** @example server.registerResource({ uri: "devices://{id}", name: "device", read: ({ id }) => notes(id) }) */
  registerResource(resource: ResourceDefinition): this {
    this.#ownProvider.addResource(resource);
    this.#adapter.announce({ kind: "resources_list_changed" });
    return this;
  }

  /** Tells the clients that subscribed to this resource to read it again. */
  resourceUpdated(uri: string): void {
    this.#adapter.announce({ kind: "resource_updated", uri });
  }

  /** @example server.registerPrompt({ name: "triage", get: () => "Which devices need patching first?" }) */
  registerPrompt(prompt: PromptDefinition): this {
    this.#ownProvider.addPrompt(prompt);
    this.#adapter.announce({ kind: "prompts_list_changed" });
    return this;
  }

  /** Resolves once it serves. The server closes when standard input ends. */
  async runStdio(): Promise<void> {
    runStdio(this.#adapter);
  }

  /** Streamable HTTP at `/mcp`. Resolves once it listens. */
  async runHttp(options: ListenOptions = {}): Promise<Address> {
    return (await import("./transports/listen.js")).listen(this.#adapter, "http", options);
  }

  /** The older SSE transport at `/sse` and `/messages`. Resolves once it listens. */
  async runSse(options: ListenOptions = {}): Promise<Address> {
    return (await import("./transports/listen.js")).listen(this.#adapter, "sse", options);
  }

  /**
   * Streamable HTTP at whatever path it is mounted.
   *
   * @example app.all("/mcp", (c) => server.fetch(c.req.raw));
   */
  readonly fetch = async (request: Request): Promise<Response> => {
    this.#mounted ??= this.#mount();
    return (await this.#mounted)(request);
  };

  /** Ends every connection, listener and the private spool service. */
  close(): Promise<void> {
    return this.#adapter.close();
  }

  async #mount(): Promise<(request: Request) => Promise<Response>> {
    const { accessOf, createGuard } = await import("./transports/guard.js");
    const { streamableHttp } = await import("./transports/streamable-http.js");
    startLogging(this.#adapter.settings.logLevel ?? "info");
    const guard = createGuard(accessOf(this.#adapter.options), { exposed: true });
    const handler = streamableHttp(this.#adapter);
    return (request) => guard(request, handler);
  }
}
