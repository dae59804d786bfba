import {
  type Asker,
  budgetsOf,
  type CreateRequest,
  type ErrorCode,
  type Outcome,
  type Result,
  type Spooler,
  spool,
} from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";
import { contentText } from "../content/content-text.js";
import type { Beside } from "../pages/page-text.js";
import { type CallContext, type McpResult, type Tool, textResult } from "../tool.js";
import { summaryResult } from "./summary-mark.js";

/** One call of one tool. */
export interface ToolCall {
  wireName: string;
  tool: Tool;
  /** As the client sent them. */
  args: Record<string, unknown>;
  context: CallContext;
  names: PrefixResolver;
  /** A script or a view may be what reads the result. */
  isForProgram?: boolean;
  /** The statement that filled the arguments, if one did. */
  origin?: CreateRequest["from_sql"];
  /** Absent where the result is sent whole. */
  spooling?: Spooling;
}

/** What the delivery of a result needs to know of its call. A hook knows this much of a call that it did not make. */
export interface SeenCall extends Omit<ToolCall, "tool" | "context" | "names"> {
  tool: Pick<Tool, "name" | "upstream" | "spooling" | "paging" | "allPages">;
  context: Asker;
  names: Pick<PrefixResolver, "hintName" | "entries">;
}

export interface Spooling extends Spooler {
  sourceServer: string;
}

/** The adapter's spooling, with a tool's own settings in the place of its. */
export function spoolingFor({ spooling: policy, upstream }: Tool, adapter: Spooling): Spooling | undefined {
  if (policy.never) return undefined;
  const { store, compact, client, storesAll, settings: common } = adapter;
  const settings = {
    ...common,
    maxInlineTokens: policy.maxInlineTokens ?? common.maxInlineTokens,
    maxResponseTokens: policy.maxResponseTokens ?? common.maxResponseTokens,
    defaultTtlSeconds: policy.ttlSeconds ?? common.defaultTtlSeconds,
  };
  const sourceServer = upstream ?? adapter.sourceServer;
  return {
    store,
    sourceServer,
    settings,
    budgets: budgetsOf(settings, compact, client),
    compact,
    client,
    storesAll,
  };
}

export function failureCode({ upstream }: SeenCall["tool"]): ErrorCode {
  return upstream === undefined ? "EXECUTION_ERROR" : "UPSTREAM_ERROR";
}

/** Adds a block of text. Some clients show only `structuredContent`, so there it is dropped if it is only a copy. */
export function withNote(result: McpResult, text: string, { client }: Pick<Spooler, "client">): McpResult {
  const { structuredContent, ...unstructured } = result;
  const hidesNote = client?.structured === "instead" && contentText(result.content, structuredContent).isCopy;
  return { ...(hidesNote ? unstructured : result), content: [...result.content, { type: "text", text }] };
}

/** Hands a call's result to the core. */
export async function spoolCall(
  result: Result<McpResult>,
  { wireName, tool, args, context, names, origin }: SeenCall,
  spooling: Spooling,
): Promise<Outcome<McpResult>> {
  const { autoDetect, arrayPaths } = tool.spooling;
  const seeksTables = tool.upstream !== undefined || autoDetect === true || arrayPaths !== undefined;
  const source = {
    server: spooling.sourceServer,
    tool: tool.name,
    calledAs: wireName,
    args,
    arrayPaths,
    seeksTables,
    fromSql: origin,
  };
  const { signal, caller } = context;
  const host = { ...spooling, signal, caller, names: (name: string) => names.hintName(name) };
  const outcome = await spool(result, source, host);
  if (outcome.kind !== "stored") return outcome;
  return { ...outcome, reply: withNote(outcome.reply, outcome.note, result.isForProgram ? {} : spooling) };
}

/** Where the outcome is a text of ours, the members of `original` other than its content stay with it. */
export function replyOf(outcome: Outcome<McpResult>, original: Partial<McpResult> = {}): McpResult {
  if ("reply" in outcome) return outcome.reply;
  if (outcome.kind === "summary") return summaryResult(outcome.text, outcome.spoolIds, original);
  return { ...original, ...textResult(outcome.text) };
}

/** What helps the service tell whether a call's result is all that there is. The code is loaded when first needed. */
export async function aboutCall(
  { tool, args }: SeenCall,
  text: string,
  beside?: Beside,
): Promise<Partial<CreateRequest>> {
  const { describeCall } = await import("../pages/about-call.js");
  return describeCall(tool, args, text, beside);
}
