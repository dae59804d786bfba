// Tokens saved is an estimate: the service has no tokenizer, and adapters fit replies after it has answered.
import { type createRequest, type Parsed, SPOOLER_SETTINGS } from "@spindl/contracts";

const CHARS_PER_TOKEN = 3;
const REPLY_BUDGET = SPOOLER_SETTINGS.maxResponseTokens.schema.parse(undefined);
export const SUMMARY_BUDGET = SPOOLER_SETTINGS.maxInlineTokens.schema.parse(undefined);

/** A result's tokens less its summary's budget. Spooling a small result counts as a loss. */
export function savedBySpooling(request: Parsed<typeof createRequest>, bytes: number): number {
  if (request.shown_whole) return 0;
  return (
    (request.tokens ?? Math.ceil(bytes / CHARS_PER_TOKEN)) - (request.max_inline_tokens || SUMMARY_BUDGET)
  );
}

/** What a model is likely to be shown of an answer. */
export function shownTokens(chars: number): number {
  return Math.min(Math.ceil(chars / CHARS_PER_TOKEN), REPLY_BUDGET);
}
