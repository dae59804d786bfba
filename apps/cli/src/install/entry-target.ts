// Works out what a client would start for an entry, so that `spindl doctor` can start the same.
import { homedir } from "node:os";
import { resolve } from "node:path";
import { parseEnv } from "node:util";
import { readText } from "@spindl/mcp-server/wrap/config/jsonc-file";
import { expandVariables } from "@spindl/mcp-server/wrap/config/variables";
import type { CommandTarget } from "@spindl/mcp-server/wrap/upstream-spec";
import type { ClientFile } from "./clients.js";
import type { ServerEntry } from "./server-entry.js";

/** Respells the variables of opencode and Gemini as the other clients write them. */
function inCommonSpelling(text: string, { name }: ClientFile): string {
  if (name === "opencode")
    return text.replace(/\{(env|file):/g, (_, kind) => (kind === "env" ? "${" : "${file:"));
  return name === "gemini" ? text.replace(/\$([A-Za-z_]\w*)/g, (_, variable) => `\${${variable}}`) : text;
}

/** Throws for a variable that only the client can fill in. */
export function targetOf(entry: ServerEntry, file: ClientFile): CommandTarget {
  const workspace = entry.project ?? process.cwd();
  const expand = (value: unknown): string => {
    if (!file.client.hasVariables) return String(value);
    const text = expandVariables(inCommonSpelling(String(value), file), workspace);
    return ["cursor", "vscode"].includes(file.name) ? text.replace(/^~(?=$|[\\/])/, homedir) : text;
  };
  const pathIn = (member: string): string | undefined =>
    entry.get(member) ? resolve(workspace, expand(entry.get(member))) : undefined;

  const envFile = pathIn("envFile");
  const env = (envFile ? parseEnv(readText(envFile)) : {}) as Record<string, string>;
  for (const name of entry.config.keys(entry.envPath)) {
    const value = entry.config.get([...entry.envPath, name]);
    if (value !== null) env[name] = expand(value);
  }
  const [command = "", ...args] = (entry.words ?? []).map(expand);
  return { command, args, env, cwd: pathIn("cwd") ?? workspace };
}
