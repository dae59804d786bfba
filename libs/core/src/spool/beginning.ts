import { errorEnvelope, successEnvelope } from "../envelope.js";
import type { Budget } from "../fit/budget.js";
import { fit } from "../fit/fit.js";
import { cutText, shortenText } from "../fit/shorten.js";
import { maxChars } from "../fit/tokens.js";
import type { CreateRequest } from "../upload/upload.js";
import type { Result } from "./types.js";

function extentOf({ text, stream }: Result<unknown>, { format }: CreateRequest): object {
  if (format === "pages") return { page: 1 };
  if (format === "calls") return {};
  return stream ? { records_read: stream.count, read_to_end: stream.ended } : { total_chars: text.length };
}

/** The last resort: as much of the result as fits, and a warning against running the tool again. */
export function beginningOf(
  result: Result<unknown>,
  request: CreateRequest,
  reason: string,
  budget: Budget,
): string {
  const { text, errorCode } = result;
  const size = extentOf(result, request);
  const whole = { reason: maxChars(budget), text: Math.min(text.length, maxChars(budget)) };
  const steps = [
    ["reason", 400],
    ["text", 100],
    ["reason", 0],
    ["text", 0],
  ] as const;
  return fit(budget, whole, steps, (plan) => {
    const data = { beginning: cutText(text, plan.text), ...size };
    const guidance =
      "The tool did run, but its result could not be stored (SPOOLER_UNAVAILABLE), so only the beginning is " +
      `shown. Call it again only if repeating it is harmless. ${shortenText(reason, plan.reason)}`;
    return errorCode
      ? { ...errorEnvelope(guidance, { code: errorCode }), data }
      : successEnvelope(data, { truncated: true, guidance });
  });
}
