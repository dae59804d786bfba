import { type ClientFacts, type SpoolerSettings, scriptsOf } from "@spindl/contracts";
import { budgetsOf, ownerOf, publish, roomIn, type SpoolConnection, SpoolStore } from "@spindl/core";
import { PrefixResolver, type ResolverOptions } from "@spindl/prefix";
import type { BuiltIn, Kit, SpoolerKit } from "../built-in/built-in.js";
import { callTools } from "../built-in/call-tool.js";
import { describeTool, toolNotFound } from "../built-in/describe-tool.js";
import { listTools } from "../built-in/list-tools.js";
import { profileOf } from "../built-in/profiles.js";
import { type ResourceContents, readSpoolResource, SPOOL_TEMPLATE } from "../built-in/spool-resource.js";
import { toTool } from "../define/to-tool.js";
import { fitError } from "../fit/error.js";
import { definitionOf, type McpToolDefinition, withoutMinimums } from "../registry/definitions.js";
import { type FromSqlPolicy, POINTER, takeStatement, withFromSql } from "../registry/from-sql.js";
import { ON_DEMAND_INSTRUCTIONS, overviewOf, pins } from "../registry/on-demand.js";
import type { ToolRegistry } from "../registry/tool-registry.js";
import { hasView, isVisibleTo } from "../registry/views.js";
import type { CallContext, McpResult, Peer, Tool } from "../tool.js";
import { requireApproval } from "./approval.js";
import { deliver, toToolError } from "./deliver.js";
import { declaresViews, isForProgram, toolCalled, toolsOffered } from "./programs.js";
import { spoolingFor } from "./tool-call.js";

/** How a server lists its tools. */
export interface Listing {
  /** List each tool with one sentence and a schema without prose. */
  lean?: boolean;
  /** The compact profile: fewer built-in tools, and summaries in plain text. */
  compact?: boolean;
  /**
   * The built-in tools have the server's prefix, unless they are `bare`. With `elsewhere`, this server has
   * none, and its replies name the bare ones that another server lists.
   */
  builtIns?: "bare" | "elsewhere";
  /** List only the built-in tools and the pinned ones. A model finds the rest, and runs them through `call_tool`. */
  onDemand?: boolean;
  /** Patterns of the tools that stay listed, where `*` is any text. */
  pin?: string[];
}

export interface RunnerOptions extends Listing {
  settings: SpoolerSettings;
  /** Without one there are no spooler tools, and results are sent whole. */
  connection?: SpoolConnection;
  /** Recorded as the source of spools; the prefix unless given. */
  serverName?: string;
  servers?: Kit["servers"];
  client?: ClientFacts;
  /** What a model calls the built-in tools that another server lists. */
  spell?: ResolverOptions["spell"];
  /** Lets a statement fill a tool's arguments. It needs a connection. */
  fromSql?: FromSqlPolicy;
}

/** Answers MCP's tool requests from a registry, to which it adds the built-in tools. */
export class ToolRunner {
  readonly #kit: Kit;
  readonly #spooler: SpoolerKit | undefined;
  readonly #listing: Listing;
  readonly #instructions: string[] = [];
  /** The names of the built-in tools, where another server lists them. */
  readonly #namesElsewhere: PrefixResolver | undefined;

  constructor(registry: ToolRegistry, options: RunnerOptions) {
    const {
      settings,
      connection,
      serverName,
      compact = false,
      client,
      builtIns,
      servers = () => [],
    } = options;
    const kit = {
      registry,
      settings,
      budgets: budgetsOf(settings, compact, client),
      compact,
      client,
      servers,
    };
    const spooler = connection && {
      ...kit,
      store: new SpoolStore(connection),
      sourceServer: serverName ?? registry.prefix,
      fromSql: options.fromSql,
      // Only what is stored can be sent on.
      storesAll: options.fromSql !== undefined,
    };
    if (spooler?.fromSql) registry.serveAs(withFromSql);
    const { listed, unlisted, instructions } = profileOf(kit, spooler);
    const add = (definition: BuiltIn, more?: Partial<Tool>): void => {
      const prefix = builtIns === "bare" ? null : undefined;
      const tool = toTool(definition);
      const inputSchema = client ? withoutMinimums(tool.inputSchema) : tool.inputSchema;
      registry.add({ ...tool, inputSchema, builtIn: definition.name, prefix, ...more });
    };
    if (builtIns === "elsewhere") {
      this.#namesElsewhere = new PrefixResolver(registry.prefix, { spell: options.spell });
      for (const { name } of [...listed, ...unlisted])
        this.#namesElsewhere.registerKnownName({ name, builtIn: name, prefix: null });
      // Only this server can search its own tools.
      if (options.onDemand) for (const make of [listTools, describeTool]) add(make(kit));
    } else {
      for (const definition of listed) add(definition);
      for (const definition of unlisted) add(definition, { unlisted: true });
      this.#instructions.push(instructions, ...(spooler?.fromSql ? [POINTER] : []));
    }
    if (options.onDemand) {
      for (const definition of callTools(kit, this.callTool.bind(this))) add(definition);
      this.#instructions.push(ON_DEMAND_INSTRUCTIONS);
    }
    this.#kit = kit;
    this.#spooler = spooler;
    this.#listing = options;
  }

  /** On demand, wrapped servers' instructions wait with their tools, and `list_tools` gives them. */
  instructions(instancePrefix?: string): string {
    const own = this.#kit.registry.names(instancePrefix).resolvePlaceholders(this.#instructions.join(" "));
    const wrapped = this.#listing.onDemand ? [] : this.#kit.servers().map(({ instructions }) => instructions);
    return [own, ...wrapped].filter(Boolean).join("\n\n");
  }

  listTools(instancePrefix?: string, peer: Peer = { clientCapabilities: {} }): McpToolDefinition[] {
    const { registry } = this.#kit;
    const { lean = false, onDemand, pin = [] } = this.#listing;
    const forScripts = scriptsOf(peer.software, process.env) !== undefined;
    const style = { lean, spooling: this.#spooler !== undefined, forScripts };
    const tools = toolsOffered(instancePrefix, peer, this.#kit).filter(([, tool]) => !tool.unlisted);
    // A client learns from the list which tool has a view, and which tools a view may call.
    const isOfApp = (tool: Tool): boolean =>
      declaresViews(peer) && (hasView(tool) || !isVisibleTo("model", tool));
    const isListed = ([name, tool]: [string, Tool]): boolean =>
      !onDemand ||
      tool.builtIn !== undefined ||
      isOfApp(tool) ||
      pin.some((pattern) => pins(pattern, name, tool));
    const waiting = tools
      .filter((entry) => !isListed(entry) && isVisibleTo("model", entry[1]))
      .map(([, tool]) => tool);
    return tools.filter(isListed).map(([name, tool]) => {
      const definition = definitionOf(name, tool, registry.names(instancePrefix), style);
      if (tool.builtIn === "call_tool") definition.description += overviewOf(waiting);
      return definition;
    });
  }

  /** The patterns of `pin` and `allowEach` that name no tool, and so are probably misspelt. */
  unmatchedPins(instancePrefix?: string): string[] {
    const tools = [...this.#kit.registry.entries(instancePrefix)];
    const { pin = [] } = this.#listing;
    return [...pin, ...(this.#spooler?.fromSql?.allowEach ?? [])].filter(
      (pattern) => !tools.some(([name, tool]) => pins(pattern, name, tool)),
    );
  }

  /** Every failure but a {@link ProtocolFailure} comes back as a result. */
  async callTool(
    wireName: string,
    args: Record<string, unknown> | undefined,
    context: CallContext,
  ): Promise<McpResult> {
    const began = performance.now();
    let result: McpResult | undefined;
    try {
      result = await this.#call(wireName, args ?? {}, context);
      return result;
    } finally {
      publish("call", () => ({
        tool: wireName,
        caller: ownerOf(context),
        duration_ms: Math.round((performance.now() - began) * 10) / 10,
        is_error: result === undefined || result.isError === true,
        ...(typeof args?.spool_id === "string" && { spool_id: args.spool_id }),
      }));
    }
  }

  resourceTemplates(): (typeof SPOOL_TEMPLATE)[] {
    return this.#spooler ? [SPOOL_TEMPLATE] : [];
  }

  /** Undefined for an address that is not a spool's. Fails with a {@link ProtocolFailure}. */
  async readResource(uri: string, context: CallContext): Promise<ResourceContents | undefined> {
    return this.#spooler && readSpoolResource(this.#spooler, uri, context);
  }

  async #call(wireName: string, given: Record<string, unknown>, context: CallContext): Promise<McpResult> {
    const { registry, budgets } = this.#kit;
    const names = this.#namesElsewhere ?? registry.names(context.instancePrefix);
    const tool = toolCalled(wireName, context, this.#kit);
    try {
      if (!tool) throw toolNotFound(wireName, this.#kit, context.instancePrefix);
      const { statement, args } = takeStatement(given, tool);
      const spooler = this.#spooler;
      const call = {
        wireName,
        tool,
        args,
        context,
        names,
        spooling: spooler && spoolingFor(tool, spooler),
        isForProgram: isForProgram(wireName, tool, context, this.#kit),
      };
      if (statement !== undefined && spooler?.fromSql) {
        const { deliverFromSql } = await import("./from-sql/deliver-from-sql.js");
        return await deliverFromSql(statement, call, spooler, spooler.fromSql);
      }
      const input = tool.parse ? await tool.parse(args) : args;
      if (await tool.needsApproval?.(input)) await requireApproval(wireName, args, context);
      context.signal.throwIfAborted();
      return await deliver(input, call);
    } catch (error) {
      const failure = toToolError(error, "EXECUTION_ERROR");
      const suggestion =
        failure.suggestion &&
        names.resolvePlaceholders(failure.suggestion, tool?.upstream ? undefined : tool);
      return fitError(failure.message, { ...failure, suggestion }, roomIn(budgets.reply));
    }
  }
}
