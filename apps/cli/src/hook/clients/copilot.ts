// Copilot CLI's postToolUse. It sees the text that the model would, which above 20 kB is a notice.
import { tmpdir } from "node:os";
import type { ContentBlock } from "@spindl/tool-kit";
import { readSavedOutput, savedAt } from "../saved-output.js";
import { type HookedClient, hasAllTools, textBlock, textsOf } from "../seen.js";

interface Payload {
  toolName: string;
  toolArgs: Record<string, unknown>;
  toolResult: { resultType: string; textResultForLlm: string };
  agentType?: string;
}

const NOTICE = /^Output too large to read at once \(.*\)\. Saved to: (.+)\n/;
/** Ends a finished command: `<shellId: 0 completed with exit code 0>`. Until then its file is not whole. */
const EXIT_STATUS = /\n<shellId: \S+ completed with exit code -?\d+>$/;
/** Copilot rewrites the JSON that it saves, and rounds an integer beyond 64 bits to one such as `1.2e+22`. */
const ROUNDED = /\de\+?(19|[2-9]\d),?$/m;

const saved = (path: string): string =>
  readSavedOutput(path, tmpdir(), /^\d+-copilot-tool-output-[\w-]+\.txt$/).toString();

export const copilot: HookedClient<Payload> = {
  read({ toolName: tool, toolArgs: args, toolResult, agentType }) {
    const { resultType, textResultForLlm: shown } = toolResult;
    if (resultType !== "success") return undefined;
    const answer = (textResultForLlm: string): object => ({
      modifiedResult: { ...toolResult, textResultForLlm },
    });
    const path = NOTICE.exec(shown)?.[1];
    const copy = path && savedAt(path);
    if (tool === "bash" || tool === "powershell") {
      const status = EXIT_STATUS.exec(shown)?.[0];
      if (!path || !status) return undefined;
      return { tool, args, copy, output: saved(path), replace: (text: string) => answer(text + status) };
    }
    // Copilot names an MCP tool `server-tool`, and none of its built-in tools has a hyphen.
    if (!tool.includes("-") || (!path && !hasAllTools(agentType))) return undefined;
    const text = path ? saved(path) : shown;
    if (path && ROUNDED.test(text)) return undefined;
    const replace = (blocks: ContentBlock[]): object => answer(textsOf(blocks).join("\n"));
    return { tool, args, copy, result: { content: [textBlock(text)] }, isJoined: true, replace };
  },
  sample: (textResultForLlm) => ({
    toolName: "doctor-check",
    toolArgs: {},
    toolResult: { resultType: "success", textResultForLlm },
  }),
};
