import { isJsonObject } from "@spindl/contracts";
import { contentText } from "../content/content-text.js";
import type { McpResult } from "../tool.js";

const MAX_BESIDE = 8;

export type Beside = Record<string, string | number | boolean>;

/** All that a result tells, once, as one text. */
export function textOfPage({ content, structuredContent }: McpResult): string {
  return contentText(content, structuredContent).text;
}

/** A few servers put a cursor beside the content, as MCP's own lists have it, or in `_meta`. */
export function besideText({
  content,
  structuredContent,
  isError,
  ...others
}: McpResult): Beside | undefined {
  const members: [string, unknown][] = Object.entries(others);
  for (const [, value] of members) if (isJsonObject(value)) members.push(...Object.entries(value));
  const plain = members.filter(
    ([key, value]) => typeof value !== "object" && /more|next|cursor|token|total|trunc|last|page/i.test(key),
  );
  return plain.length > 0 ? (Object.fromEntries(plain.slice(0, MAX_BESIDE)) as Beside) : undefined;
}
