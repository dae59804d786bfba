// A result of a tool that no adapter ran, such as one that a client's hook sees, is treated as a wrapped tool's.
import type { Host } from "@spindl/core";
import type { McpResult } from "../tool.js";
import { type Delivered, deliverContent } from "./deliver-content.js";

export function deliverSeen(
  result: McpResult,
  { server, tool, args }: { server: string; tool: string; args: Record<string, unknown> },
  host: Host,
): Promise<Delivered> {
  return deliverContent(result, {
    wireName: tool,
    tool: { name: tool, upstream: server, spooling: {} },
    args,
    context: host,
    names: { hintName: host.names, entries: new Map() },
    spooling: { ...host, sourceServer: server },
  });
}
