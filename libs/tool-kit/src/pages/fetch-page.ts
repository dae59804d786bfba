// One call of a paged tool, repeated while a rate limit asks to wait.
import { setTimeout as sleep } from "node:timers/promises";
import { fieldsNamed } from "@spindl/contracts/paging-names";
import { ToolError, thrownMessage } from "../reply/errors.js";
import { nextWait, RATE_LIMIT, statedWait } from "../reply/rate-limit.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import type { Page } from "./page.js";
import { besideText, textOfPage } from "./page-text.js";
import type { Pager } from "./pager.js";
import type { Args } from "./paths.js";

const ERROR_CHARS = 1000;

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

async function attempt(tool: Tool, args: Args, context: CallContext, pager: Pager): Promise<Fetched> {
  try {
    const outcome = await tool.run(args, context);
    if (outcome.kind !== "content") throw new ToolError("Only a wrapped tool can be asked for every page.");
    const { result } = outcome;
    const page = pager.read(textOfPage(result), besideText(result));
    if (!result.isError && !isFailure(page)) return { page, result };
    return { failure: { message: page.text, outcome: () => result, waitMs: statedWait(page.text) } };
  } catch (error) {
    const message = thrownMessage(error);
    const outcome = (): never => {
      throw error;
    };
    return { failure: { message, outcome, waitMs: statedWait(message, error) } };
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
    const wait = nextWait(fetched.failure, attempts);
    if (wait === undefined || Date.now() + wait >= deadline) return fetched;
    const waited = await sleep(wait, true, { signal: context.signal }).catch(() => false);
    if (!waited) return fetched;
  }
}
