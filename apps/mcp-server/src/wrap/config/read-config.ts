import { resolve } from "node:path";
import { parseEnv } from "node:util";
import { isJsonObject, messageOf } from "@spindl/contracts";
import { z } from "zod";
import { type UpstreamSpec, upstreamOptions, urlTarget } from "../upstream-spec.js";
import { type JsoncFile, type JsonPath, readJsonc, readText } from "./jsonc-file.js";
import { expandVariables, workspaceOf } from "./variables.js";

/** Where Claude and Cursor, VS Code's mcp.json and its settings.json keep their servers. */
const SERVER_LISTS = [["mcpServers"], ["servers"], ["mcp", "servers"]];

const scalar = z.union([z.string(), z.number(), z.boolean()], { error: "must be text" }).transform(String);
const texts = z.record(z.string(), scalar.nullable()).nullish();

/** The members that spindl reads. An editor's other members are ignored. */
const serverEntry = z.object({
  type: z.string().nullish(),
  command: z.string().nullish(),
  args: z.array(scalar).nullish(),
  env: texts,
  envFile: z.string().nullish(),
  cwd: z.string().nullish(),
  url: z.string().nullish(),
  serverUrl: z.string().nullish(),
  headers: texts,
  disabled: z.boolean().nullish(),
  enabled: z.boolean().nullish(),
  spindl: upstreamOptions.default({}),
});

function targetOf(entry: z.infer<typeof serverEntry>, workspace: string): UpstreamSpec["target"] {
  const expand = (text: string): string => expandVariables(text, workspace);
  const expandAll = (values: z.infer<typeof texts>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(values ?? {}).flatMap(([name, value]) =>
        value === null ? [] : [[name, expand(value)]],
      ),
    );
  const url = entry.url || entry.serverUrl;
  if (!entry.command)
    return urlTarget(expand(url ?? "").trim(), expandAll(entry.headers), entry.type === "sse");
  const fromFile = entry.envFile ? parseEnv(readText(resolve(workspace, expand(entry.envFile)))) : {};
  return {
    command: expand(entry.command).trim(),
    args: (entry.args ?? []).map(expand),
    env: { ...(fromFile as Record<string, string>), ...expandAll(entry.env) },
    cwd: entry.cwd ? resolve(workspace, expand(entry.cwd)) : undefined,
  };
}

function readServer(file: JsoncFile, path: JsonPath, value: unknown, workspace: string): UpstreamSpec[] {
  if (isJsonObject(value) && (value.disabled === true || value.enabled === false)) return [];
  const parsed = serverEntry.safeParse(value);
  if (!parsed.success) {
    const [issue] = parsed.error.issues as [z.core.$ZodIssue];
    const keys = issue.code === "unrecognized_keys" ? issue.keys.slice(0, 1) : [];
    throw file.errorAt([...path, ...(issue.path as JsonPath), ...keys], issue.message);
  }
  const entry = parsed.data;
  if (!entry.command && !entry.url && !entry.serverUrl)
    throw file.errorAt(path, 'needs a "command" or a "url"');
  const named = { name: String(path.at(-1)), options: entry.spindl };
  try {
    return [{ ...named, target: targetOf(entry, workspace) }];
  } catch (error) {
    return [{ ...named, target: file.errorAt(path, messageOf(error)) }];
  }
}

/** The servers that an editor's MCP config file would start. */
export function readConfig(path: string): UpstreamSpec[] {
  const file = readJsonc(path);
  const specs = new Map<string, UpstreamSpec>();
  for (const at of SERVER_LISTS) {
    const servers = at.reduce((value, key) => (isJsonObject(value) ? value[key] : undefined), file.value);
    if (servers === undefined) continue;
    if (!isJsonObject(servers)) throw file.errorAt(at, "must be an object with a member for each server");
    for (const [name, value] of Object.entries(servers)) {
      if (specs.has(name)) throw file.errorAt([...at, name], "another list has a server of this name");
      for (const spec of readServer(file, [...at, name], value, workspaceOf(path))) specs.set(name, spec);
    }
  }
  if (specs.size === 0) throw file.errorAt([], 'no server is enabled under "mcpServers" or "servers"');
  return [...specs.values()];
}
