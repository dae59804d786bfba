// How long to wait before a call that was refused is made again. It serves all_pages and from_sql.
import { ToolError } from "./errors.js";

const MAX_ATTEMPTS = 6;
const FIRST_WAIT_MS = 500;
/** 429 counts as a status, as in "HTTP 429" or "(429)", and not as in "No customer 429". */
export const RATE_LIMIT =
  /rate.?limit|too many requests|(?:^\W*|(?:http|status|code|error|returned|responded|with)\W{1,4}|\()429\b|throttl|retry.?after/i;
const WAIT =
  /(?:retry.?after|retry.?delay|(?:try again|retry|resets?|wait)(?: in| after| for)?)(?:.?(ms|seconds))?\W{1,5}(\d+(?:\.\d+)?) ?(ms|milli|m|h)?/i;
const UNIT_MS: Record<string, number> = { ms: 1, milli: 1, m: 60_000, h: 3_600_000 };

/** The milliseconds that a failure asks to wait, where it tells. `thrown` is the error, if there was one. */
export function statedWait(message: string, thrown?: unknown): number | undefined {
  if (thrown instanceof ToolError && thrown.retryAfterSeconds !== undefined)
    return thrown.retryAfterSeconds * 1000;
  const [, unitBefore, number, unitAfter] = RATE_LIMIT.test(message) ? (WAIT.exec(message) ?? []) : [];
  if (number === undefined) return undefined;
  const ms = Number(number) * (UNIT_MS[(unitAfter ?? unitBefore ?? "").toLowerCase()] ?? 1000);
  // A reset may be given as a Unix time.
  return ms > 1e12 ? Math.max(0, ms - Date.now()) : ms;
}

/** The milliseconds until the next attempt. Undefined if the failure is no rate limit, or has lasted too long. */
export function nextWait(
  { message, waitMs }: { message: string; waitMs?: number },
  attempts: number,
): number | undefined {
  if (attempts >= MAX_ATTEMPTS) return undefined;
  return waitMs ?? (RATE_LIMIT.test(message) ? FIRST_WAIT_MS * 2 ** (attempts - 1) : undefined);
}
