// Which tools are listed when the rest are found on demand, and what a model is told of the rest.
import { cutText, largest } from "@spindl/core";
import type { Tool } from "../tool.js";
import { matchesPattern } from "./matches-pattern.js";

/** In bytes, so that listing the tools has no need to count tokens. */
const OVERVIEW_BYTES = 300;
const CATEGORY_CHARS = 40;

export const ON_DEMAND_INSTRUCTIONS =
  "Most tools are not listed. Describe the task in @list_tools's query, then run the match with @call_read_tool or @call_tool.";

/** A pattern may give a tool's own name or its wire name. */
export function pins(pattern: string, wireName: string, tool: Tool): boolean {
  return matchesPattern(pattern, tool.name) || matchesPattern(pattern, wireName);
}

/** A model searches only for what it has reason to expect, so it is told the largest categories. */
export function overviewOf(tools: Tool[]): string {
  if (tools.length === 0) return "";
  const sizes = new Map<string, number>();
  for (const { category } of tools) sizes.set(category, (sizes.get(category) ?? 0) + 1);
  const categories = [...sizes].sort(([, a], [, b]) => b - a).map(([name]) => cutText(name, CATEGORY_CHARS));
  const first = (count: number): string =>
    categories.slice(0, count).join(", ") + (count < categories.length ? " and more" : "");
  const count = largest(1, categories.length, (one) => Buffer.byteLength(first(one)) <= OVERVIEW_BYTES);
  return ` There are ${tools.length}, for ${first(count)}.`;
}
