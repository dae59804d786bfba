import type { McpResult } from "../tool.js";
import { contentText } from "../upload/content-text.js";

/** All that a result tells, once, as one text. */
export function textOfPage({ content, structuredContent }: McpResult): string {
  return contentText(content, structuredContent).text;
}
