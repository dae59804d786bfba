import { PrefixResolver, type ResolverOptions } from "@spindl/prefix";
import type { z } from "zod";
import type { ToolDefinition } from "../define/define-tool.js";
import { toTool } from "../define/to-tool.js";
import type { CallContext, Tool } from "../tool.js";
import { isVisibleTo } from "./views.js";

/** Instance prefixes come from request headers, so there may be any number of them. */
const CACHED_PREFIXES = 256;
/** The first release's built-in tools. A program may be older than any other, and have its own tool of that name. */
const RESERVED = /^(list_tools|describe_tool|spooler_(list|query|aggregate|distinct|read|join))$/;

/**
 * The tools of one server, under the names that each client sees.
 *
 * @example
 * const registry = new ToolRegistry("secops");
 * registry.register(listDevices);
 * [...registry.entries("prod").keys()]; // ["prod_secops_list_devices"]
 */
export class ToolRegistry {
  /** The server's prefix, normalised. */
  readonly prefix: string;
  readonly #naming: ResolverOptions;
  #adapt = (tool: Tool): Tool => tool;
  readonly #builtIns = new Map<string, Tool>();
  readonly #own = new Map<string, Tool>();
  readonly #upstreams = new Map<string, Tool[]>();
  readonly #resolvers = new Map<string, PrefixResolver>();
  readonly #listeners = new Set<() => void>();

  constructor(
    prefix: string,
    { maxNameLength, ...naming }: { maxNameLength?: number } & Omit<ResolverOptions, "maxLength"> = {},
  ) {
    this.prefix = new PrefixResolver(prefix, { maxLength: maxNameLength }).serverPrefix;
    this.#naming = { maxLength: maxNameLength, ...naming };
  }

  /** Throws for an invalid definition or a name that is taken. */
  register(definition: ToolDefinition<z.ZodType, CallContext>): void {
    this.add(toTool(definition));
  }

  /** @internal Adds a tool that has been checked. */
  add(tool: Tool): void {
    const { name, builtIn } = tool;
    const tools = builtIn ? this.#builtIns : this.#own;
    if (tools.has(name) || (RESERVED.test(name) && (this.#own.has(name) || this.#builtIns.has(name)))) {
      throw new Error(`A tool named "${name}" is already registered.`);
    }
    tools.set(name, tool);
    this.#changed();
  }

  /** Whether there was a tool of that bare name. */
  remove(name: string): boolean {
    const removed = this.#own.delete(name) || this.#builtIns.delete(name);
    if (removed) this.#changed();
    return removed;
  }

  /** Replaces all the tools of one wrapped server. */
  setUpstream(upstream: string, tools: Tool[]): void {
    this.#upstreams.set(
      upstream,
      tools.map((tool) => ({ ...tool, upstream })),
    );
    this.#changed();
  }

  /** @internal Every tool, whenever it is added, is served as `adapt` gives it. */
  serveAs(adapt: (tool: Tool) => Tool): void {
    this.#adapt = adapt;
    this.#changed();
  }

  /** Gives a function that stops listening. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  names(instancePrefix = ""): PrefixResolver {
    let resolver = this.#resolvers.get(instancePrefix);
    if (resolver) return resolver;
    resolver = new PrefixResolver(this.prefix, this.#naming);
    resolver.setInstancePrefix(instancePrefix);
    const wrapped = [...this.#upstreams].sort(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, tools]) => tools);
    const builtIns = [...this.#builtIns.values()].map((tool) => ({ ...tool, name: this.#free(tool.name) }));
    for (const tool of [...builtIns, ...this.#own.values(), ...wrapped])
      resolver.registerKnownName(this.#adapt(tool));
    if (this.#resolvers.size >= CACHED_PREFIXES) this.#resolvers.clear();
    this.#resolvers.set(instancePrefix, resolver);
    return resolver;
  }

  /** Every tool by its wire name. */
  entries(instancePrefix?: string): ReadonlyMap<string, Tool> {
    return this.names(instancePrefix).entries as ReadonlyMap<string, Tool>;
  }

  /** The same, less those that are only for an MCP App's view. */
  forModel(instancePrefix?: string): ReadonlyMap<string, Tool> {
    return new Map([...this.entries(instancePrefix)].filter(([, tool]) => isVisibleTo("model", tool)));
  }

  /** Beside an own `spooler_sql`, the built-in one is `spindl_spooler_sql`. */
  #free(name: string): string {
    return this.#own.has(name) ? this.#free(`spindl_${name}`) : name;
  }

  #changed(): void {
    this.#resolvers.clear();
    for (const listener of this.#listeners) listener();
  }
}
