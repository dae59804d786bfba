// What all_pages and from_sql share when they stop early: the `partial` sentence, and the arguments that go on.
import { stringifyJson } from "@spindl/contracts";
import { type Budget, fits, roomIn, shareOf } from "@spindl/core";

/** For a text that is stored with a spool. With the mark of a cut, it is within the 4,000 that the service takes. */
export const MAX_SENTENCE_CHARS = 3900;
/** Longer arguments may not survive in the `partial` sentence, which is shortened to fit. */
const SHORT_ARGUMENTS_CHARS = 200;

/** A summary's `continue_with`, for arguments that are too long for the sentence but fit half of its budget. */
export function continueWith(continuation: object | undefined, summary: Budget): object {
  const json = stringifyJson(continuation);
  const isNeeded = json.length > SHORT_ARGUMENTS_CHARS && fits(json, shareOf(roomIn(summary), 1 / 2));
  return isNeeded ? { continue_with: continuation } : {};
}
