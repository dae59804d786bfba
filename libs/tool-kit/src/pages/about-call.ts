import { asCount, NARROWER } from "@spindl/contracts/paging-names";
import type { CreateRequest } from "@spindl/core";
import type { Tool } from "../tool.js";
import type { Beside } from "./page-text.js";
import { Pager } from "./pager.js";
import { limitOf } from "./paging-of.js";
import { type Args, valueAt } from "./paths.js";

type Called = Pick<Tool, "upstream" | "paging" | "allPages"> & { inputSchema?: unknown };

function limitIn({ inputSchema }: Called, args: Args): NonNullable<CreateRequest["call"]>["limit"] {
  const { path = [], usual, largest = Infinity } = limitOf(inputSchema) ?? {};
  const value = asCount(valueAt(args, path)) ?? usual;
  return value ? { name: path.join("."), value, is_largest: value >= largest } : undefined;
}

/**
 * What the service cannot know as it looks for signs of more in the result of an ordinary call. Of a paged tool,
 * that is whether a next page can be asked for, and how.
 */
export async function describeCall(
  tool: Called,
  args: Args,
  text: string,
  beside?: Beside,
): Promise<Pick<CreateRequest, "partial" | "call">> {
  const { paging, allPages } = tool;
  if (!paging) {
    const limit = limitIn(tool, args);
    // Only a wrapped tool is known not to page. A hook does not see the schema.
    const cannotPage = tool.upstream !== undefined && tool.inputSchema !== undefined;
    return { call: { limit, beside, advice: cannotPage ? NARROWER : undefined } };
  }
  const pager = new Pager(paging, args, await paging.newReader());
  const page = pager.read(text, beside);
  const { next, sign, fault, isGuess, isTrial } = pager.turn(page, args);
  const onward = allPages
    ? `Call again with ${allPages.flag}: true for every page in one spool.`
    : `Ask for the rest with ${pager.argument}.`;
  const advice = next && !fault ? onward : NARROWER;
  const call = { advice, beside, is_later_page: pager.resumedBy !== undefined };
  const { cut } = page.signs;
  if (sign && !fault && !(cut && pager.isText))
    return { call, partial: `This ${isTrial ? "may be" : "is"} only one page: ${sign}. ${advice}` };
  if (cut) return { call, partial: `The source gave only part of this result: ${cut}. ${advice}` };
  const reasons = new Set([fault, pager.tally.shortfall].filter(Boolean));
  return { call, partial: fault && (sign || !isGuess) ? `${[...reasons].join(". ")}. ${advice}` : undefined };
}
