import type { SpoolerSettings } from "@spindl/contracts";
import type { Kit, SpoolerKit } from "../built-in/built-in.js";
import { describeTool, toolNotFound } from "../built-in/describe-tool.js";
import { listTools } from "../built-in/list-tools.js";
import { type ResourceContents, readSpoolResource, SPOOL_TEMPLATE } from "../built-in/spool-resource.js";
import { spoolerAggregate } from "../built-in/spooler-aggregate.js";
import { spoolerDistinct } from "../built-in/spooler-distinct.js";
import { spoolerJoin } from "../built-in/spooler-join.js";
import { spoolerList } from "../built-in/spooler-list.js";
import { spoolerQuery } from "../built-in/spooler-query.js";
import { spoolerRead } from "../built-in/spooler-read.js";
import { publish } from "../events.js";
import { fitError } from "../fit/error.js";
import { budgetOf } from "../fit/fit.js";
import { definitionOf, type McpToolDefinition } from "../registry/definitions.js";
import type { ToolRegistry } from "../registry/tool-registry.js";
import { errorEnvelope } from "../reply/envelope.js";
import { ProtocolFailure, ToolError, thrownMessage } from "../reply/errors.js";
import { ownerOf, type SpoolConnection, SpoolStore } from "../spool/spool-store.js";
import type { CallContext, McpResult } from "../tool.js";
import { requireApproval } from "./approval.js";
import { type Call, failureCode, spoolingFor } from "./call.js";
import { deliverContent } from "./deliver-content.js";
import { deliverData, deliverStream } from "./deliver-data.js";

const SPOOLER_TOOLS = [
  spoolerList,
  spoolerQuery,
  spoolerAggregate,
  spoolerDistinct,
  spoolerRead,
  spoolerJoin,
];

const SKILLS_INSTRUCTIONS =
  "@list_tools lists the tools, and @describe_tool gives a tool's guide with examples.";
const SPOOLER_INSTRUCTIONS =
  "A large result is stored whole and comes back as a summary with a spool_id. Do not call the tool again or page " +
  "through everything: ask @spooler_query (rows), @spooler_aggregate (counts, sums, groups) or @spooler_distinct, " +
  "whose answers are exact. @spooler_read gives anything that was cut.";

export interface RunnerOptions {
  settings: SpoolerSettings;
  /** Without one there are no spooler tools, and results are sent whole. */
  connection?: SpoolConnection;
  /** Recorded as the source of spools; the prefix unless given. */
  serverName?: string;
  /** List each tool with one sentence and a schema without prose. */
  lean?: boolean;
  /** The wrapped servers that are down, and why. */
  unavailable?: Kit["unavailable"];
}

function toToolError(error: unknown, code: string): ToolError {
  if (error instanceof ProtocolFailure) throw error;
  return error instanceof ToolError ? error : new ToolError(thrownMessage(error), { code });
}

async function run(input: unknown, call: Call): Promise<McpResult> {
  try {
    const outcome = await call.tool.run(input, call.context);
    if (outcome.kind === "content") return await deliverContent(outcome.result, call);
    return await (outcome.kind === "data"
      ? deliverData(outcome.data, call)
      : deliverStream(outcome.records, call));
  } catch (error) {
    const failure = toToolError(error, failureCode(call.tool));
    return deliverData(errorEnvelope(failure.message, failure), call);
  }
}

/** Answers MCP's tool requests from a registry, to which it adds the built-in tools. */
export class ToolRunner {
  readonly #kit: Kit;
  readonly #spooler: SpoolerKit | undefined;
  readonly #lean: boolean;

  constructor(registry: ToolRegistry, options: RunnerOptions) {
    const { settings, connection, serverName, lean = false, unavailable = () => [] } = options;
    const kit = { registry, settings, unavailable };
    const spooler = connection && {
      ...kit,
      store: new SpoolStore(connection),
      sourceServer: serverName ?? registry.prefix,
    };
    for (const make of [listTools, describeTool]) registry.register(make(kit));
    if (spooler) for (const make of SPOOLER_TOOLS) registry.register(make(spooler));
    this.#kit = kit;
    this.#spooler = spooler;
    this.#lean = lean;
  }

  instructions(instancePrefix?: string): string {
    const text = this.#spooler ? `${SKILLS_INSTRUCTIONS} ${SPOOLER_INSTRUCTIONS}` : SKILLS_INSTRUCTIONS;
    return this.#kit.registry.names(instancePrefix).resolvePlaceholders(text);
  }

  listTools(instancePrefix?: string): McpToolDefinition[] {
    const { registry } = this.#kit;
    const style = { lean: this.#lean, spooling: this.#spooler !== undefined };
    return Array.from(registry.entries(instancePrefix), ([name, tool]) =>
      definitionOf(name, tool, registry.names(instancePrefix), style),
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

  async #call(wireName: string, args: Record<string, unknown>, context: CallContext): Promise<McpResult> {
    const { registry, settings } = this.#kit;
    const names = registry.names(context.instancePrefix);
    try {
      const tool = registry.entries(context.instancePrefix).get(wireName);
      if (!tool) throw toolNotFound(wireName, this.#kit, context.instancePrefix);
      const input = tool.parse ? await tool.parse(args) : args;
      if (await tool.needsApproval?.(input)) await requireApproval(wireName, args, context);
      context.signal.throwIfAborted();
      const spooling = this.#spooler && spoolingFor(tool, this.#spooler);
      return await run(input, { wireName, tool, context, names, spooling });
    } catch (error) {
      const failure = toToolError(error, "EXECUTION_ERROR");
      const suggestion = failure.suggestion && names.resolvePlaceholders(failure.suggestion);
      return fitError(failure.message, { ...failure, suggestion }, budgetOf(settings.maxResponseTokens));
    }
  }
}
