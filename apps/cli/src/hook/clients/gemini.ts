// Gemini CLI's AfterTool. A hook cannot set a result, but it can have another tool called in its place. Its own
// `read_file` needs no permission in its temporary folder, so the summary goes through a file there.
import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { ContentBlock } from "@spindl/tool-kit";
import { clientFolder, filesIn, toolListIn } from "../../install/clients.js";
import { type HookedClient, type Seen, textBlock, textsOf } from "../seen.js";

interface Payload {
  session_id: string;
  transcript_path: string;
  mcp_context?: { server_name: string };
  tool_name: string;
  tool_input: Record<string, unknown>;
  tool_response: {
    llmContent: string | { text?: string }[];
    /** For a command that ran in a terminal, its last rows. */
    returnDisplay?: string | { text: string }[][];
    error?: unknown;
  };
}

interface Settings {
  tools?: { core?: string[]; exclude?: string[]; truncateToolOutputThreshold?: number };
}

const SHOWN_CHARS = 40_000;
/** `read_file` cuts a line at 2,000 characters. */
const LONG_LINE = /.{900}(?=.{100})/gu;
/** The terminal in which Gemini runs a command silently drops all but this many rows. */
const TERMINAL_ROWS = 50_000;
const UNTRUSTED = /^(<untrusted_context[^>]*>\n)(.*)\n<\/untrusted_context>$/s;
/** The lines that Gemini adds after a command's output, such as `Exit Code: 1`. */
const STATUS = /(\n(Exit Code|Signal|Background PIDs|Process Group PGID): [\w, -]+){1,4}$/;
/** Signs that Gemini changed the output: it cut it, or escaped a `</untrusted_context>` in it. */
const ALTERED = /\[GEMINI_CLI_WARNING: Output truncated|&lt;\/untrusted_context&gt;/;

const unwrapped = (text: string): string => UNTRUSTED.exec(text)?.[2] ?? text;

function outputFolder({ transcript_path, session_id }: Payload): string {
  return join(dirname(dirname(transcript_path)), "tool-outputs", `session-${session_id.replace(/\W/g, "-")}`);
}

/** Has Gemini show `text`, inside `<untrusted_context>` if `original` was, as a summary quotes the result. */
function showing(text: string, original: string, payload: Payload): object {
  const opening = UNTRUSTED.exec(original)?.[1];
  const lines = text.replace(LONG_LINE, "$&\n");
  const escaped = lines.replaceAll("</untrusted_context>", "&lt;/untrusted_context&gt;");
  const file_path = join(outputFolder(payload), `spindl-${randomUUID()}.txt`);
  mkdirSync(dirname(file_path), { recursive: true });
  writeFileSync(file_path, opening ? `${opening}${escaped}\n</untrusted_context>` : lines, { mode: 0o600 });
  return { hookSpecificOutput: { tailToolCallRequest: { name: "read_file", args: { file_path } } } };
}

function overranTerminal(output: string, lastRows: { text: string }[][]): boolean {
  const width = Math.max(1, ...lastRows.map((row) => row.map(({ text }) => text).join("").length));
  const rows = output.split("\n").reduce((sum, { length }) => sum + (Math.ceil(length / width) || 1), 0);
  // Half, because a wide character takes two cells and was counted as one.
  return rows > TERMINAL_ROWS / 2;
}

function commandOutput(payload: Payload): Seen | undefined {
  const { llmContent: shown, returnDisplay } = payload.tool_response;
  if (typeof shown !== "string" || shown.length <= SHOWN_CHARS || ALTERED.test(shown)) return undefined;
  const report = unwrapped(shown);
  const status = STATUS.exec(report.slice(-1000))?.[0];
  if (!status || !report.startsWith("Output: ")) return undefined;
  const output = report.slice("Output: ".length, -status.length);
  if (Array.isArray(returnDisplay) && overranTerminal(output, returnDisplay)) return undefined;
  return {
    tool: payload.tool_name,
    args: payload.tool_input,
    output,
    copy: `It is also saved in the folder ${outputFolder(payload)}`,
    replace: (text: string) => showing(text + status, shown, payload),
  };
}

function mcpResult(payload: Payload): Seen | undefined {
  const parts = payload.tool_response.llmContent;
  const texts = Array.isArray(parts) ? parts.map(({ text }) => text) : [];
  // A part with no text, such as an image, could not go through the summary's file.
  if (!texts.every((text) => text !== undefined) || texts.some((text) => ALTERED.test(text)))
    return undefined;
  return {
    tool: payload.tool_name,
    args: payload.tool_input,
    server: payload.mcp_context?.server_name,
    result: { content: texts.map((text) => textBlock(unwrapped(text))) },
    replace: (blocks: ContentBlock[]) => showing(textsOf(blocks).join("\n"), texts[0] ?? "", payload),
    append: (additionalContext) => ({ hookSpecificOutput: { additionalContext } }),
  };
}

/** The file of a subagent whose tools lack `read_file`. A hook is not told who called, so one is an obstacle. */
function agentWithoutReadFile(): string | undefined {
  const folders = [clientFolder("gemini", "agents"), join(process.cwd(), ".gemini", "agents")];
  return folders
    .flatMap((folder) => filesIn(folder, /\.md$/))
    .find((path) => {
      const tools = toolListIn(readFileSync(path, "utf8"));
      return tools !== undefined && !/\bread_file\b|["']\*["']/.test(tools);
    });
}

export const gemini: HookedClient<Payload> = {
  read(payload) {
    if (payload.tool_response.error || !payload.transcript_path) return undefined;
    if (payload.mcp_context) return mcpResult(payload);
    return payload.tool_name === "run_shell_command" ? commandOutput(payload) : undefined;
  },
  obstacle(settings) {
    const isReadFile = (name: string): boolean => /^(read_file|ReadFile(Tool)?)$/.test(name);
    for (const { tools } of settings as Settings[]) {
      if (tools?.exclude?.some(isReadFile) || (tools?.core && !tools.core.some(isReadFile)))
        return "its settings turn off read_file, which shows the summary";
      const limit = tools?.truncateToolOutputThreshold ?? SHOWN_CHARS;
      if (limit <= 0 || limit > SHOWN_CHARS) return "its settings ask to be shown longer outputs whole";
    }
    const agent = agentWithoutReadFile();
    return agent && `${agent} lacks read_file, which shows the summary`;
  },
  sample: (text, folder) => ({
    session_id: "doctor",
    transcript_path: join(folder, "chats", "chat.jsonl"),
    mcp_context: { server_name: "doctor" },
    tool_name: "mcp_doctor_check",
    tool_input: {},
    tool_response: { llmContent: [{ text }] },
  }),
};
