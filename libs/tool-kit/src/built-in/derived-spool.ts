// What the tools that make a spool from others have in common.
import type { Created, Input, saveRequest } from "@spindl/contracts";
import { roomIn, sampleSize, successFrame, summaryWriter } from "@spindl/core";
import type { Asking, SpoolerKit } from "./built-in.js";

export function creationBy(
  tool: string,
  { sourceServer, settings }: SpoolerKit,
  { names }: Asking,
): Omit<Input<typeof saveRequest>, "sql"> {
  return {
    source_server: sourceServer,
    source_tool: tool,
    tool_prefix: names.prefixedName(""),
    ttl_seconds: settings.defaultTtlSeconds,
    sample_size: sampleSize(settings),
  };
}

export function summaryOf(created: Created, kit: SpoolerKit, { names }: Asking): string {
  return summaryWriter(kit)(
    created,
    successFrame,
    (name) => names.prefixedName(name),
    roomIn(kit.budgets.summary),
  );
}
