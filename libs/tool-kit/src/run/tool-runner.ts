import type { SpoolerSettings } from "@spindl/contracts";
import { PrefixResolver } from "@spindl/prefix";
import type { Kit, SpoolerKit } from "../built-in/built-in.js";
import { toolNotFound } from "../built-in/describe-tool.js";
import { profileOf } from "../built-in/profiles.js";
import { type ResourceContents, readSpoolResource, SPOOL_TEMPLATE } from "../built-in/spool-resource.js";
import { toTool } from "../define/to-tool.js";
import { publish } from "../events.js";
import { budgetsOf, roomIn } from "../fit/budget.js";
import { fitError } from "../fit/error.js";
import { definitionOf, type McpToolDefinition } from "../registry/definitions.js";
import type { ToolRegistry } from "../registry/tool-registry.js";
import { ownerOf, type SpoolConnection, SpoolStore } from "../spool/spool-store.js";
import type { CallContext, McpResult } from "../tool.js";
import { requireApproval } from "./approval.js";
import { spoolingFor } from "./call.js";
import { deliver, toToolError } from "./deliver.js";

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
}

export interface RunnerOptions extends Listing {
  settings: SpoolerSettings;
  /** Without one there are no spooler tools, and results are sent whole. */
  connection?: SpoolConnection;
  /** Recorded as the source of spools; the prefix unless given. */
  serverName?: string;
  servers?: Kit["servers"];
}

/** Answers MCP's tool requests from a registry, to which it adds the built-in tools. */
export class ToolRunner {
  readonly #kit: Kit;
  readonly #spooler: SpoolerKit | undefined;
  readonly #lean: boolean;
  readonly #instructions: string = "";
  /** The names of the built-in tools, where another server lists them. */
  readonly #namesElsewhere: PrefixResolver | undefined;

  constructor(registry: ToolRegistry, options: RunnerOptions) {
    const {
      settings,
      connection,
      serverName,
      lean = false,
      compact = false,
      builtIns,
      servers = () => [],
    } = options;
    const kit = { registry, settings, budgets: budgetsOf(settings, compact), compact, servers };
    const spooler = connection && {
      ...kit,
      store: new SpoolStore(connection),
      sourceServer: serverName ?? registry.prefix,
    };
    const { listed, unlisted, instructions } = profileOf(kit, spooler);
    if (builtIns === "elsewhere") {
      this.#namesElsewhere = new PrefixResolver(registry.prefix);
      for (const { name } of [...listed, ...unlisted])
        this.#namesElsewhere.registerKnownName({ name, prefix: null });
    } else {
      const prefix = builtIns === "bare" ? null : undefined;
      for (const definition of listed) registry.add({ ...toTool(definition), prefix });
      for (const definition of unlisted) registry.add({ ...toTool(definition), prefix, unlisted: true });
      this.#instructions = instructions;
    }
    this.#kit = kit;
    this.#spooler = spooler;
    this.#lean = lean;
  }

  instructions(instancePrefix?: string): string {
    return this.#kit.registry.names(instancePrefix).resolvePlaceholders(this.#instructions);
  }

  listTools(instancePrefix?: string): McpToolDefinition[] {
    const { registry } = this.#kit;
    const style = { lean: this.#lean, spooling: this.#spooler !== undefined };
    return [...registry.entries(instancePrefix)]
      .filter(([, tool]) => !tool.unlisted)
      .map(([name, tool]) => definitionOf(name, tool, registry.names(instancePrefix), style));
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

  async #call(wireName: string, args: Record<string, unknown>, context: CallContext): Promise<McpResult> {
    const { registry, budgets } = this.#kit;
    const names = this.#namesElsewhere ?? registry.names(context.instancePrefix);
    try {
      const tool = registry.entries(context.instancePrefix).get(wireName);
      if (!tool) throw toolNotFound(wireName, this.#kit, context.instancePrefix);
      const input = tool.parse ? await tool.parse(args) : args;
      if (await tool.needsApproval?.(input)) await requireApproval(wireName, args, context);
      context.signal.throwIfAborted();
      const spooling = this.#spooler && spoolingFor(tool, this.#spooler);
      return await deliver(input, { wireName, tool, args, context, names, spooling });
    } catch (error) {
      const failure = toToolError(error, "EXECUTION_ERROR");
      const suggestion = failure.suggestion && names.resolvePlaceholders(failure.suggestion);
      return fitError(failure.message, { ...failure, suggestion }, roomIn(budgets.reply));
    }
  }
}
