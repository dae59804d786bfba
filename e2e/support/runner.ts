import { readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import {
  BaseTool,
  type CallContext,
  type RunnerOptions,
  type ToolDefinition,
  ToolRegistry,
  ToolRunner,
} from "@spindl/tool-kit";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { expect } from "vitest";

/** A runner with the prefix `s` and no transport, for what needs no spool service. */
export function setUp(tools: Partial<ToolDefinition>[], options: Partial<RunnerOptions> = {}) {
  const registry = new ToolRegistry("s");
  const runner = new ToolRunner(registry, { settings: readSettings(SPOOLER_SETTINGS, {}), ...options });
  for (const tool of tools) {
    registry.register(
      tool instanceof BaseTool ? tool : { name: "t", description: "A tool.", execute: () => 1, ...tool },
    );
  }
  const call = async (name: string, args = {}, more: Partial<CallContext> = {}) => {
    const result = await runner.callTool(name, args, {
      signal: new AbortController().signal,
      reportProgress: async () => undefined,
      log: async () => undefined,
      ask: () => Promise.reject(new Error("no elicitation")),
      clientCapabilities: {},
      wantsProgress: false,
      ...more,
    });
    const text = result.content[0]?.text as string;
    expect(countTokens(text)).toBeLessThanOrEqual(4000);
    const reply = JSON.parse(text);
    expect(result.isError === true).toBe(reply.success === false);
    return reply;
  };
  return { registry, runner, call };
}

export const fail = (error: unknown) => () => Promise.reject(error);
export const connection = { primary: fail(new Error("Nothing here may reach a service.")) };
