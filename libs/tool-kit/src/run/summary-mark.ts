import { isJsonObject } from "@spindl/contracts";
import { type McpResult, textResult } from "../tool.js";

/** The member of a reply's `_meta` that tells a summary from a tool's own result. */
const MARK = "spindl/summary";

/** Of `original`, whatever is not its content stays with the summary. */
export function summaryResult(text: string, spoolIds: string[], original: Partial<McpResult>): McpResult {
  const meta = isJsonObject(original._meta) ? original._meta : {};
  return { ...original, ...textResult(text), _meta: { ...meta, [MARK]: { spool_ids: spoolIds } } };
}

export function isSummary({ _meta }: McpResult): boolean {
  return isJsonObject(_meta) && MARK in _meta;
}
