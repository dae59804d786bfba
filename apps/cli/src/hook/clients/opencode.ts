// opencode's tool.execute.after, as the plugin that `spindl install --hooks` writes passes it on.
// The answer's members are set on `output`. It does not run for an MCP tool that failed.
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { ContentBlock, McpResult } from "@spindl/tool-kit";
import { readSavedOutput, savedAt } from "../saved-output.js";
import { type HookedClient, type Seen, textBlock } from "../seen.js";

interface BashOutput {
  output: string;
  /** `metadata.output` is the last part of what the command wrote. */
  metadata: { output: string; exit: number | null; outputPath?: string };
}

interface Payload {
  input: { tool: string; args: Record<string, unknown> };
  output: McpResult | BashOutput;
}

const END_CHARS = 10_000;
/** The hook may run before opencode has finished the file. */
const WAITS_MS = [0, 20, 100, 400];
/** A block that opencode appends in a tag that ends in `_metadata`, as when the command ran out of time. */
const REMARKS = /\n\n<(\w+_metadata)>\n[^<]*<\/\1>$/;

const outputFolder = (): string =>
  join(process.env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "opencode", "tool-output");

/** opencode stops reading when a command exits, so even a finished file may lack what was written just before. */
async function commandOutput(call: Payload["input"], shown: BashOutput): Promise<Seen | undefined> {
  const { outputPath: path, exit, output: end } = shown.metadata;
  if (!path) return undefined;
  const status = (exit ? `\nExit code ${exit}` : "") + (REMARKS.exec(shown.output)?.[0] ?? "");
  for (const wait of WAITS_MS) {
    await delay(wait);
    const output = readSavedOutput(path, outputFolder(), /^[^/]+$/).toString();
    if (output.endsWith(end.slice(-END_CHARS)))
      return {
        ...call,
        output,
        mayLackEnd: true,
        copy: savedAt(path),
        replace: (text: string) => ({ output: text + status }),
      };
  }
  return undefined;
}

export const opencode: HookedClient<Payload> = {
  read({ input: { tool, args }, output }) {
    if (tool === "bash") return commandOutput({ tool, args }, output as BashOutput);
    if (!("content" in output)) return undefined;
    return { tool, args, result: output, replace: (content: ContentBlock[]) => ({ content }) };
  },
  sample: (text) => ({ input: { tool: "doctor_check", args: {} }, output: { content: [textBlock(text)] } }),
};
