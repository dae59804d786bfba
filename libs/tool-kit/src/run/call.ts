import type { SpoolerSettings } from "@spindl/contracts";
import type { PrefixResolver } from "@spindl/prefix";
import type { ErrorCode } from "../reply/envelope.js";
import type { SpoolStore } from "../spool/spool-store.js";
import type { CallContext, Tool } from "../tool.js";

/** One call of one tool. */
export interface Call {
  wireName: string;
  tool: Tool;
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
}

export function spoolingFor({ spooling: policy, upstream }: Tool, adapter: Spooling): Spooling | undefined {
  if (policy.never) return undefined;
  const { settings } = adapter;
  return {
    store: adapter.store,
    sourceServer: upstream ?? adapter.sourceServer,
    settings: {
      ...settings,
      maxInlineTokens: policy.maxInlineTokens ?? settings.maxInlineTokens,
      maxInlineItems: policy.maxInlineItems ?? settings.maxInlineItems,
      maxResponseTokens: policy.maxResponseTokens ?? settings.maxResponseTokens,
      defaultTtlSeconds: policy.ttlSeconds ?? settings.defaultTtlSeconds,
    },
  };
}

export function failureCode({ upstream }: Tool): ErrorCode {
  return upstream === undefined ? "EXECUTION_ERROR" : "UPSTREAM_ERROR";
}

/** Whether large tables are spooled even when the whole result would fit a reply. */
export function seeksTables({ spooling, upstream }: Tool): boolean {
  return upstream !== undefined || spooling.autoDetect === true || spooling.arrayPaths !== undefined;
}
