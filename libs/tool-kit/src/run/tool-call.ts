import type { SpoolerSettings } from "@spindl/contracts";
import type { ErrorCode, SpoolStore } from "@spindl/core";
import { type Budgets, budgetsOf } from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";
import type { CallContext, Tool } from "../tool.js";

/** One call of one tool. */
export interface ToolCall {
  wireName: string;
  tool: Tool;
  /** As the client sent them. */
  args: Record<string, unknown>;
  context: CallContext;
  names: PrefixResolver;
  /** Absent where the result is sent whole. */
  spooling?: Spooling;
}

export interface Spooling {
  store: SpoolStore;
  sourceServer: string;
  /** The adapter's settings, with the tool's own in their place. */
  settings: SpoolerSettings;
  budgets: Budgets;
  compact: boolean;
}

export function spoolingFor({ spooling: policy, upstream }: Tool, adapter: Spooling): Spooling | undefined {
  if (policy.never) return undefined;
  const { store, compact, settings: common } = adapter;
  const settings = {
    ...common,
    maxInlineTokens: policy.maxInlineTokens ?? common.maxInlineTokens,
    maxInlineItems: policy.maxInlineItems ?? common.maxInlineItems,
    maxResponseTokens: policy.maxResponseTokens ?? common.maxResponseTokens,
    defaultTtlSeconds: policy.ttlSeconds ?? common.defaultTtlSeconds,
  };
  const sourceServer = upstream ?? adapter.sourceServer;
  return { store, sourceServer, settings, budgets: budgetsOf(settings, compact), compact };
}

export function failureCode({ upstream }: Tool): ErrorCode {
  return upstream === undefined ? "EXECUTION_ERROR" : "UPSTREAM_ERROR";
}

/** Whether large tables are spooled even when the whole result would fit a reply. */
export function seeksTables({ spooling, upstream }: Tool): boolean {
  return upstream !== undefined || spooling.autoDetect === true || spooling.arrayPaths !== undefined;
}
