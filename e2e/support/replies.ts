import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import type { SpoolerSettings } from "@spindl/contracts";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { MCPServer, type MCPServerOptions, mcpContent, type ToolDefinition } from "spindl";
import { expect } from "vitest";

type Result = Awaited<ReturnType<Client["callTool"]>>;

/** The tokens of all that a result shows a model. */
function tokensOf({ content, structuredContent }: Result) {
  const texts = content
    .filter(({ type }) => type !== "image")
    .map((block) => (block.type === "text" ? block.text : JSON.stringify(block)));
  if (structuredContent !== undefined) texts.push(JSON.stringify(structuredContent));
  return texts.reduce((sum, text) => sum + countTokens(text, { disallowedSpecial: new Set() }), 0);
}

export const textBlocks = (...texts: string[]) => texts.map((text) => ({ type: "text", text }));
export const asText = (text: string) => mcpContent(textBlocks(text));

/** An adapter with the prefix `t` and a real client. Every reply that passes through is held to its budget. */
export async function startReplies(
  spooler: Partial<SpoolerSettings>,
  options: Partial<MCPServerOptions> = {},
) {
  const server = new MCPServer({ prefix: "t", spooler, logLevel: "silent", ...options });
  const { url } = await server.runHttp({ port: 0 });
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StreamableHTTPClientTransport(new URL(url)));
  const budgets = {
    summary: Math.max(spooler.maxInlineTokens ?? 2000, 300),
    other: Math.max(spooler.maxResponseTokens ?? 4000, 300),
  };

  async function callWhole(tool: string, args: Record<string, unknown> = {}) {
    const result = await client.callTool({ name: `t_${tool}`, arguments: args });
    const [first] = result.content;
    const text = first?.type === "text" ? first.text : "";
    const reply = text.startsWith('{"success":') ? JSON.parse(text) : undefined;
    const tokens = tokensOf(result);
    expect(tokens).toBeLessThanOrEqual(reply?.data?.spooled_data ? budgets.summary : budgets.other);
    expect(text.isWellFormed()).toBe(true);
    return { result, text, reply, tokens };
  }
  const call = async (tool: string, args?: Record<string, unknown>) => (await callWhole(tool, args)).reply;

  let tools = 0;
  /** Registers a tool that returns the value, or runs the function, and gives its name. */
  function offer(value: unknown, definition: Partial<ToolDefinition> = { spoolerAutoDetect: true }) {
    const name = `source${++tools}`;
    const execute = typeof value === "function" ? (value as ToolDefinition["execute"]) : () => value;
    server.register({ name, description: "Gives data.", execute, ...definition });
    return name;
  }

  /** Calls such a tool. `table` is the first one of the summary, if there is a summary. */
  async function give(...args: Parameters<typeof offer>) {
    const called = await callWhole(offer(...args));
    const table = called.reply?.data?.spooled_data?.[0];
    return { ...called, table, spool_id: table?.spool_id as string };
  }

  /** Follows `next_offset` to the end. */
  async function pages(tool: string, args: Record<string, unknown>) {
    const replies = [];
    for (let offset = 0; offset !== null; ) {
      const reply = await call(tool, { ...args, offset });
      expect(reply.error).toBeUndefined();
      replies.push(reply);
      const next = ((reply.data ?? reply).pagination ?? reply).next_offset;
      expect(next ?? Infinity).toBeGreaterThan(offset);
      offset = next;
    }
    return replies;
  }

  const read = async (args: Record<string, unknown>) =>
    (await pages("spooler_read", args)).map(({ text }) => text).join("");

  async function close() {
    await client.close();
    await server.close();
  }
  return { client, call, callWhole, offer, give, pages, read, close };
}

export type Replies = Awaited<ReturnType<typeof startReplies>>;
