import { errorEnvelope, formFits, SourceFailure } from "@spindl/core";
import type { PagedTool } from "../pages/all-pages.js";
import { besideText, textOfPage } from "../pages/page-text.js";
import type { Args } from "../pages/paths.js";
import { ProtocolFailure, ToolError, thrownMessage } from "../reply/errors.js";
import type { McpResult, Tool } from "../tool.js";
import { deliverContent, formOf } from "./deliver-content.js";
import { deliverData, deliverStream } from "./deliver-data.js";
import { aboutCall, failureCode, type ToolCall, withNote } from "./tool-call.js";

export function toToolError(error: unknown, code: string): ToolError {
  if (error instanceof SourceFailure) {
    const failure = toToolError(error.cause, code);
    return new ToolError(`${error.message}: ${failure.message}`, { ...failure });
  }
  if (error instanceof ProtocolFailure) throw error;
  return error instanceof ToolError ? error : new ToolError(thrownMessage(error), { code });
}

/** In the compact profile, a page that passes whole is followed by a line on how to get the others. */
async function withPagingHint(result: McpResult, sent: McpResult, call: ToolCall): Promise<McpResult> {
  if (!call.spooling?.compact || !call.tool.allPages || result.isError) return result;
  const text = textOfPage(sent);
  const { partial: hint } = await aboutCall(call, text, besideText(sent));
  if (!hint) return result;
  const hinted = withNote(result, hint, call.spooling);
  return formFits(formOf(hinted), call.spooling.budgets.text, call.spooling.client) ? hinted : result;
}

async function deliverOnce(input: unknown, asked: ToolCall): Promise<McpResult> {
  const call = asked.isForProgram ? { ...asked, spooling: undefined } : asked;
  const outcome = await call.tool.run(input, call.context);
  if (outcome.kind === "data") return deliverData(outcome.data, call);
  if (outcome.kind === "stream") return deliverStream(outcome.records, call);
  const { reply, isWhole } = await deliverContent(outcome.result, call);
  return isWhole ? withPagingHint(reply, outcome.result, call) : reply;
}

/** Takes the adapter's own argument from a paged tool's input. */
export function takeAllPages(input: unknown, { allPages }: Tool): { wantsAll: boolean; rest: unknown } {
  if (!allPages) return { wantsAll: false, rest: input };
  const { [allPages.flag]: wanted, ...rest } = input as Args;
  // Models also send a boolean as text.
  const answer = String(wanted ?? false).toLowerCase();
  if (answer === "true" || answer === "false") return { wantsAll: answer === "true", rest };
  throw new ToolError(`${allPages.flag} must be true or false.`, { code: "VALIDATION_ERROR" });
}

/** Runs a tool, and turns what it gives or throws into a reply that fits. */
export async function deliver(input: unknown, call: ToolCall): Promise<McpResult> {
  const { tool } = call;
  try {
    const { wantsAll, rest } = takeAllPages(input, tool);
    if (!wantsAll) return await deliverOnce(rest, call);
    const { deliverPages } = await import("./deliver-pages.js");
    return await deliverPages(tool as PagedTool, rest as Args, call);
  } catch (error) {
    const failure = toToolError(error, failureCode(tool));
    return deliverData(errorEnvelope(failure.message, failure), call);
  }
}
