// What an error says about the page or the size that was asked for.
import { RATE_LIMIT } from "../reply/rate-limit.js";

/** Most servers allow a page of this size. */
export const COMMON_SIZE = 100;

/** "Only the first 1000 search results are available", "Result window is too large" */
const TOO_DEEP = /only the first|first [\d,]+ \w+|window|too deep|deep pag|narrow|refine|limited to/i;
/** "Page is out of range", and WordPress's `rest_post_invalid_page_number`. */
const PAST_THE_END =
  /out of (range|bounds)|invalid.page|(page|offset).{0,30}(not found|not exist|exceeds|beyond|past)|no (more|such page)|number of pages|contains no results/i;
const A_BOUND =
  /\bmax|\blimit|at most|must|cannot|can't|may not|not allowed|too (big|large|high)|less than|exceed/i;
const BAD_REQUEST = /\b(400|404|416|422)\b|bad request|invalid|not found/i;
const ABOUT_SIZE = /size|limit\b|max|per.?page|large|at most/i;
const LARGEST =
  /(?:at most|max\w*|above|exceeds?|than|equal to|up to|between \d+ and|limit(?:ed)?|<=?)\D{0,24}(\d[\d,]*)/gi;

/**
 * `end`: there is no such page. `refused`: the server will never give it. Undefined: another try may work.
 * `followsShortPage` lets a vague refusal count as the end.
 */
export function pageRefusal(message: string, followsShortPage: boolean): "end" | "refused" | undefined {
  if (
    RATE_LIMIT.test(message) ||
    /time.?out|timed out|\b(40[13]|5\d\d)\b(?! (results|records|items))/i.test(message)
  )
    return undefined;
  if (TOO_DEEP.test(message)) return "refused";
  if (PAST_THE_END.test(message) && !/\bmax|\blimit/i.test(message)) return "end";
  if (![PAST_THE_END, A_BOUND, BAD_REQUEST].some((pattern) => pattern.test(message))) return undefined;
  return followsShortPage ? "end" : "refused";
}

/** Whether a first page may have failed for its size. A size that the caller did not choose is the first suspect. */
export function refusesSize(message: string, isOurs: boolean): boolean {
  if (RATE_LIMIT.test(message)) return false;
  return ABOUT_SIZE.test(message) || (isOurs && (A_BOUND.test(message) || BAD_REQUEST.test(message)));
}

/** The size to try after a refused one: what the error names, or else a common one. */
export function smallerSize(message: string, refused: number): number | undefined {
  const named = Array.from(message.matchAll(LARGEST), ([, digits = ""]) =>
    Number(digits.replaceAll(",", "")),
  );
  return [...named, COMMON_SIZE].find((size) => size > 1 && size < refused);
}
