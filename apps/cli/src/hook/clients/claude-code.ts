// Claude Code's PostToolUse. It does not run for a tool or a command that failed.
import { dirname, join } from "node:path";
import type { ContentBlock } from "@spindl/tool-kit";
import { readSavedOutput, savedAt } from "../saved-output.js";
import { type HookedClient, hasAllTools, type Seen, textBlock, textsOf } from "../seen.js";

interface BashResponse {
  stdout: string;
  persistedOutputPath?: string;
  persistedOutputSize?: number;
}

interface Payload {
  transcript_path: string;
  agent_type?: string;
  mcp_server?: { name: string };
  tool_name: string;
  tool_input: Record<string, unknown>;
  /** A string is `structuredContent` as JSON, or the notice. */
  tool_response: ContentBlock[] | string | BashResponse;
}

/** Captures the path in Claude Code's notice of a large result, and the "Format: …" line after it. */
const NOTICE = /^Error: result \(.*\) exceeds maximum allowed tokens\. Output has been saved to (.+)\.\n(.*)/;
const SAVED_AS_BLOCKS = /^Format: JSON array with schema: \[\{type: /;
/** Claude Code cuts a large result that has an image, and saves no copy. */
const CUT = /^\s*\[OUTPUT TRUNCATED/;

const answer = (updatedToolOutput: unknown): object => ({
  hookSpecificOutput: { hookEventName: "PostToolUse", updatedToolOutput },
});

/** Each conversation has a folder beside its transcript. */
const saved = (path: string, { transcript_path }: Payload): Buffer =>
  readSavedOutput(path, dirname(transcript_path), /^[^/]+\/tool-results\/[^/]+$/);

function commandOutput(payload: Payload): Seen | undefined {
  const { persistedOutputPath: path, persistedOutputSize, ...rest } = payload.tool_response as BashResponse;
  if (!path) return undefined;
  const bytes = saved(path, payload);
  // The file of a huge output holds only its beginning.
  if (bytes.length !== persistedOutputSize) return undefined;
  return {
    tool: payload.tool_name,
    args: payload.tool_input,
    output: bytes.toString(),
    copy: savedAt(path),
    replace: (stdout: string) => answer({ ...rest, stdout }),
  };
}

function mcpResult(payload: Payload): Seen | undefined {
  const { tool_name: tool, tool_input: args, tool_response: response, mcp_server } = payload;
  const call = { tool, args, server: mcp_server?.name, replace: answer };
  const [, path, format = ""] = (typeof response === "string" && NOTICE.exec(response)) || [];
  if (path) {
    const text = saved(path, payload).toString();
    const content = SAVED_AS_BLOCKS.test(format) ? JSON.parse(text) : [textBlock(text)];
    return { ...call, result: { content }, copy: savedAt(path) };
  }
  const content = typeof response === "string" ? [textBlock(response)] : (response as ContentBlock[]);
  if (!hasAllTools(payload.agent_type) || textsOf(content).some((text) => CUT.test(text))) return undefined;
  return { ...call, result: { content } };
}

export const claudeCode: HookedClient<Payload> = {
  read(payload) {
    if (payload.tool_name.startsWith("mcp__")) return mcpResult(payload);
    return ["Bash", "PowerShell"].includes(payload.tool_name) ? commandOutput(payload) : undefined;
  },
  sample: (text, folder) => ({
    transcript_path: join(folder, "chat.jsonl"),
    tool_name: "mcp__doctor__check",
    tool_input: {},
    tool_response: [textBlock(text)],
  }),
};
