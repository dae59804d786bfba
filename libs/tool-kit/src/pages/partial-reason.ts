import type { Tool } from "../tool.js";
import { cutNotice, cutNoticeInText, cutSentence, NARROWER } from "./cut-notice.js";
import { Pager } from "./pager.js";
import type { Args } from "./paths.js";

/** Why the result of an ordinary call is only part of the answer, with the next step. Undefined if nothing says so. */
export async function partialReason(
  { paging, allPages }: Pick<Tool, "paging" | "allPages">,
  args: Args,
  text: string,
): Promise<string | undefined> {
  if (!paging) {
    const notice = cutNoticeInText(text);
    return notice && cutSentence(notice);
  }
  const pager = new Pager(paging, args, await paging.newReader());
  const page = pager.read(text);
  const { next, sign, fault, isGuess } = pager.turn(page, args);
  const advice = allPages
    ? `Call again with ${allPages.flag}: true for every page in one spool.`
    : `Ask for the rest with ${pager.argument}.`;
  const notice = cutNotice(page.prose, page.fields);
  if (sign && !fault && !(notice && pager.isText)) return `This is only one page: ${sign}. ${advice}`;
  if (notice) return cutSentence(notice, next ? advice : NARROWER);
  return fault && (sign || !isGuess) ? `${fault}. ${NARROWER}` : undefined;
}
