import { realpathSync } from "node:fs";
import { delimiter } from "node:path";
import {
  type CommandTarget,
  type ToolOptions,
  type UpstreamSpec,
  urlTarget,
} from "@spindl/mcp-server/wrap/upstream-spec";
import type { WrapFlags } from "./wrap-flags.js";

/** The config files of the adapters above this one. */
const WRAPPING = "WRAPPED_BY_SPINDL";

function parseHeader(text: string): [string, string] {
  const [, name, value = ""] = /^\s*([^\s:=]+)\s*[:=]\s*(.*?)\s*$/s.exec(text) ?? [];
  if (!name) throw new Error('--header takes "Name: value".');
  return [name, value];
}

async function fromConfig(file: string): Promise<UpstreamSpec[]> {
  const specs = (await import("@spindl/mcp-server/wrap/config/read-config")).readConfig(file);
  const above = process.env[WRAPPING]?.split(delimiter) ?? [];
  const path = realpathSync(file);
  if (above.includes(path))
    throw new Error(`${file} has a server that wraps this same file. Disable or remove it.`);
  process.env[WRAPPING] = [...above, path].join(delimiter);
  return specs;
}

/** --include and --protocol take the place of what a config file says, and the other flags add to it. */
function withFlags(spec: UpstreamSpec, flags: WrapFlags): UpstreamSpec {
  const { options } = spec;
  const { include = options.include, protocol = options.protocol } = flags;
  const tools = new Map(Object.entries(options.tools ?? {}));
  const add = (patterns: string[] | undefined, more: (earlier: ToolOptions) => ToolOptions): void => {
    for (const pattern of patterns ?? []) {
      const earlier = tools.get(pattern) ?? {};
      tools.delete(pattern);
      tools.set(pattern, { ...earlier, ...more(earlier) });
    }
  };
  add(flags.approve, () => ({ approval: true }));
  add(flags.whole, () => ({ spool: false }));
  add(flags.pages, ({ pages }) => ({ pages: pages || true }));
  const exclude = [...(flags.exclude ?? []), ...(options.exclude ?? [])];
  return { ...spec, options: { ...options, include, protocol, exclude, tools: Object.fromEntries(tools) } };
}

export async function upstreamSpecs(
  command: CommandTarget | undefined,
  flags: WrapFlags,
): Promise<UpstreamSpec[]> {
  const { url = "", config, header = [], prefix } = flags;
  if (config !== undefined) return (await fromConfig(config)).map((spec) => withFlags(spec, flags));
  const target = command ?? urlTarget(url, Object.fromEntries(header.map(parseHeader)));
  return [withFlags({ name: prefix ?? "upstream", target, options: {} }, flags)];
}
