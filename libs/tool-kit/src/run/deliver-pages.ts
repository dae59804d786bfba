import type { Created } from "@spindl/contracts";
import { maxChars, partsStream, type Result } from "@spindl/core";
import { AllPages, type PagedTool } from "../pages/all-pages.js";
import type { Args } from "../pages/paths.js";
import { ToolError } from "../reply/errors.js";
import { continueWith } from "../reply/partial.js";
import type { McpResult } from "../tool.js";
import { deliverContent, formOf } from "./deliver-content.js";
import { MergedPages } from "./merged-pages.js";
import { isSummary } from "./summary-mark.js";
import { replyOf, spoolCall, type ToolCall } from "./tool-call.js";

/** Fetches every page of a tool into one spool, and gives its summary or its records. */
export async function deliverPages(tool: PagedTool, args: Args, call: ToolCall): Promise<McpResult> {
  const { spooling } = call;
  if (!spooling) throw new ToolError(`${tool.allPages.flag} needs a spool service, and there is none.`);
  const pages = new AllPages(tool, args, call.context, await tool.paging.newReader());
  const { page, result } = await pages.first();
  // An upstream that is itself spindl gives a summary in place of a page.
  if (!page || isSummary(result))
    return call.isForProgram ? result : (await deliverContent(result, call)).reply;

  const meta = ({ spools }: Created): object => {
    return {
      pages: { fetched: pages.fetched, complete: spools.every(({ partial }) => !partial) },
      ...continueWith(pages.continuation, spooling.budgets.summary),
    };
  };
  const merged = new MergedPages(pages, result);
  const readBack: Result<McpResult>["readBack"] = async (created) => {
    const [spool, another] = created.spools;
    if (!spool || (!call.isForProgram && (another || merged.chars > maxChars(spooling.budgets.text))))
      return undefined;
    return formOf(await merged.result(spool, meta(created), spooling, call.context));
  };
  const stream = partsStream(merged, call.context.signal);
  try {
    const text = page.text.slice(0, maxChars(spooling.budgets.reply));
    const all: Result<McpResult> = {
      text,
      stream,
      forms: [],
      meta,
      readBack,
      isForProgram: call.isForProgram,
      request: () => ({ format: "pages" }),
    };
    const outcome = await spoolCall(all, call, spooling);
    // A script would take the beginning of the pages for data.
    return replyOf(outcome, call.isForProgram && "text" in outcome ? { isError: true } : {});
  } finally {
    stream.close();
  }
}
