import { stringifyJson } from "@spindl/contracts";
import { fits, maxChars, partsStream, type Result, roomIn, shareOf } from "@spindl/core";
import { AllPages, type PagedTool } from "../pages/all-pages.js";
import type { Args } from "../pages/paths.js";
import { ToolError } from "../reply/errors.js";
import type { McpResult } from "../tool.js";
import { deliverContent } from "./deliver-content.js";
import { isSummary } from "./summary-mark.js";
import { replyOf, spoolCall, type ToolCall } from "./tool-call.js";

/** Longer arguments may not survive in the `partial` sentence, which is shortened to fit. */
const SHORT_ARGUMENTS_CHARS = 200;

/** Fetches every page of a tool into one spool, and gives its summary. */
export async function deliverPages(tool: PagedTool, args: Args, call: ToolCall): Promise<McpResult> {
  const { spooling } = call;
  if (!spooling) throw new ToolError(`${tool.allPages.flag} needs a spool service, and there is none.`);
  const pages = new AllPages(tool, args, call.context, await tool.paging.newReader());
  const { page, result } = await pages.first();
  // An upstream that is itself spindl gives a summary in place of a page.
  if (!page || isSummary(result)) return (await deliverContent(result, call)).reply;

  const meta: Result<McpResult>["meta"] = ({ spools }) => {
    const continuation = stringifyJson(pages.continuation);
    const spelledOut =
      continuation.length > SHORT_ARGUMENTS_CHARS &&
      fits(continuation, shareOf(roomIn(spooling.budgets.summary), 1 / 2));
    return {
      pages: { fetched: pages.fetched, complete: spools.every(({ partial }) => !partial) },
      ...(spelledOut && { continue_with: pages.continuation }),
    };
  };
  const stream = partsStream(pages, call.context.signal);
  try {
    const text = page.text.slice(0, maxChars(spooling.budgets.reply));
    const all: Result<McpResult> = { text, stream, forms: [], meta, request: () => ({ format: "pages" }) };
    return replyOf(await spoolCall(all, call, spooling));
  } finally {
    stream.close();
  }
}
