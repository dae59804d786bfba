// A wrapped server may be spindl itself. Its replies are fitted already, and name its tools without our prefix.
import type { McpResult } from "../tool.js";
import { isSummary } from "./summary-mark.js";
import type { SeenCall } from "./tool-call.js";

/** Where a JSON reply names tools. Elsewhere such a name is data, and stays as it is. */
const HINT = /"(query_hint|instructions|guidance|suggestion)":"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** The names that our client has for a wrapped spindl's tools. Undefined for any other server. */
function outerNames({ tool, names }: SeenCall): Map<string, string> | undefined {
  if (tool.upstream === undefined) return undefined;
  const outer = new Map<string, string>();
  for (const [wireName, { name, upstream }] of names.entries)
    if (upstream === tool.upstream) outer.set(name, wireName);
  return [...outer.keys()].some((name) => name.endsWith("spooler_read")) ? outer : undefined;
}

/** A wrapped spindl's result with hints that our client can follow. Undefined for any other server's. */
export function withOuterNames(result: McpResult, call: SeenCall): McpResult | undefined {
  const outer = outerNames(call);
  if (!outer) return undefined;
  // A name without an underscore may be an ordinary word.
  const rename = (text: string): string =>
    text.replace(/[\w-]+/g, (word) => (word.includes("_") && outer.get(word)) || word);
  const content = result.content.map((block) => {
    if (block.type !== "text" || typeof block.text !== "string") return block;
    if (block.text.startsWith('{"success":')) return { ...block, text: block.text.replace(HINT, rename) };
    if (!isSummary(result)) return block;
    return { ...block, text: block.text.replace(/[\w-]*spooler_\w+/g, rename) };
  });
  return { ...result, content };
}
