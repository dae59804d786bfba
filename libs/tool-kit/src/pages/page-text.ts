import { contentText } from "../content/content-text.js";
import type { McpResult } from "../tool.js";

/** All that a result tells, once, as one text. */
export function textOfPage({ content, structuredContent }: McpResult): string {
  return contentText(content, structuredContent).text;
}
