// One call of a paged tool, repeated while a rate limit asks to wait.
import { setTimeout as sleep } from "node:timers/promises";
import type { JsonValue } from "@spindl/contracts";
import { ToolError, thrownMessage } from "../reply/errors.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import { fieldsNamed, fieldsOf } from "./fields.js";
import type { Page } from "./page.js";
import { textOfPage } from "./page-text.js";
import type { Pager } from "./pager.js";
import type { Args } from "./paths.js";

const MAX_ATTEMPTS = 6;
const FIRST_WAIT_MS = 500;
const ERROR_CHARS = 1000;
const RATE_LIMIT = /rate.?limit|too many requests|\b429\b|throttl|retry.?after/i;
const WAIT =
  /(?:retry.?after|retry.?delay|(?:try again|retry|resets?|wait)(?: in| after| for)?)(?:.?(ms|seconds))?\W{1,5}(\d+(?:\.\d+)?) ?(ms|milli|m|h)?/i;
const UNIT_MS: Record<string, number> = { ms: 1, milli: 1, m: 60_000, h: 3_600_000 };

export interface Failure {
  message: string;
  /** Gives what the tool gave, or throws what it threw. */
  outcome(): McpResult;
  /** How long a rate limit asks to wait, where it tells. */
  waitMs?: number;
}

export type Fetched = { page: Page; result: McpResult } | { failure: Failure };

/** Many servers send an error as an ordinary result. */
function isFailure({ text, records, fields, envelopes }: Page): boolean {
  if (records?.length || text.length > ERROR_CHARS) return false;
  if (envelopes.length === 0)
    return /^\W*(error|failed)\b/i.test(text) || (!text.trim().includes("\n") && RATE_LIMIT.test(text));
  const errors = fieldsNamed(fields, ["error", "errors", "errormessage", "errormessages", "retryafter"]);
  const verdicts = fieldsNamed(fields, ["ok", "success", "status", "object"]);
  return (
    errors.some(({ value }) => (Array.isArray(value) ? value.length > 0 : value)) ||
    verdicts.some(({ value }) => value === false || value === "error" || Number(value) >= 400) ||
    fieldsNamed(fields, ["message", "detail"]).some(({ value }) => RATE_LIMIT.test(String(value)))
  );
}

function statedWait(message: string): number | undefined {
  const [, unitBefore, number, unitAfter] = RATE_LIMIT.test(message) ? (WAIT.exec(message) ?? []) : [];
  if (number === undefined) return undefined;
  const ms = Number(number) * (UNIT_MS[(unitAfter ?? unitBefore ?? "").toLowerCase()] ?? 1000);
  // A reset may be given as a Unix time.
  return ms > 1e12 ? Math.max(0, ms - Date.now()) : ms;
}

async function attempt(tool: Tool, args: Args, context: CallContext, pager: Pager): Promise<Fetched> {
  try {
    const outcome = await tool.run(args, context);
    if (outcome.kind !== "content") throw new ToolError("Only a wrapped tool can be asked for every page.");
    const { result } = outcome;
    const page = pager.read(textOfPage(result));
    // A few servers put the cursor beside the content, as MCP's own lists have it.
    const { content, structuredContent, ...beside } = result;
    page.fields.push(...fieldsOf(beside as JsonValue));
    if (!result.isError && !isFailure(page)) return { page, result };
    return { failure: { message: page.text, outcome: () => result, waitMs: statedWait(page.text) } };
  } catch (error) {
    const message = thrownMessage(error);
    const seconds = error instanceof ToolError ? error.retryAfterSeconds : undefined;
    const outcome = (): never => {
      throw error;
    };
    return {
      failure: { message, outcome, waitMs: seconds === undefined ? statedWait(message) : seconds * 1000 },
    };
  }
}

/** It waits only where the wait ends before `deadline`, and until `context.signal` aborts. */
export async function fetchPage(
  tool: Tool,
  args: Args,
  context: CallContext,
  pager: Pager,
  deadline: number,
): Promise<Fetched> {
  for (let attempts = 1; ; attempts++) {
    const fetched = await attempt(tool, args, context, pager);
    if ("page" in fetched) return fetched;
    const { message, waitMs } = fetched.failure;
    const wait = waitMs ?? (RATE_LIMIT.test(message) ? FIRST_WAIT_MS * 2 ** (attempts - 1) : Infinity);
    if (attempts === MAX_ATTEMPTS || Date.now() + wait >= deadline) return fetched;
    const waited = await sleep(wait, true, { signal: context.signal }).catch(() => false);
    if (!waited) return fetched;
  }
}
