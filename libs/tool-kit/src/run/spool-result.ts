import { randomUUID } from "node:crypto";
import type { Created } from "@spindl/contracts";
import type { CreateRequest, RecordStream } from "@spindl/core";
import {
  type Budget,
  countTokens,
  cutText,
  type ErrorEnvelope,
  errorEnvelope,
  estimateTokens,
  type Frame,
  fit,
  labelOf,
  less,
  maxChars,
  ownerOf,
  publish,
  reasonOf,
  roomIn,
  sampleSize,
  shortenText,
  successEnvelope,
  summaryWriter,
} from "@spindl/core";
import type { McpResult } from "../tool.js";
import { textResult } from "../tool.js";
import type { Spooling, ToolCall } from "./tool-call.js";

const LABEL_CHARS = 500;

/** A result that may be too large to send as it is. */
export interface Bulk {
  /** The whole text, or the beginning of `stream`. */
  text: string;
  stream?: RecordStream;
  /** The reply if no table is large enough. Absent where that reply would not fit. */
  inline?: McpResult;
  /** The reply if nothing can be stored, whether it fits or not. */
  whole?: McpResult;
  /** Whether an array's length alone can make it a table. */
  byItems?: boolean;
  /** Set where the result is a failure. */
  errorCode?: ErrorEnvelope["error"]["error_code"];
  frame: Frame;
  notes?: string[];
  /** Taken from the budget by blocks that go along with the reply. */
  reserved?: Budget;
  /** What else the service should know of the result. */
  request?: Partial<CreateRequest>;
  /** Further members of the summary's `_spooler_meta`. */
  meta?(created: Created): object;
}

/** Why a wrapped tool's result is only part of the answer. What reads it is loaded when first needed. */
export async function partialOf(text: string, { tool, args }: ToolCall): Promise<string | undefined> {
  if (tool.upstream === undefined) return undefined;
  const { partialReason } = await import("../pages/partial-reason.js");
  return partialReason(tool, args, text);
}

function requestFor(
  bulk: Bulk,
  { tool, args, names }: ToolCall,
  { settings, sourceServer, compact }: Spooling,
): CreateRequest {
  return {
    source_server: cutText(sourceServer, LABEL_CHARS),
    source_tool: cutText(tool.name, LABEL_CHARS),
    label: settings.labels ? labelOf(tool.name, args) : undefined,
    tool_prefix: names.prefixedName(""),
    idempotency_key: randomUUID(),
    ttl_seconds: settings.defaultTtlSeconds,
    sample_size: sampleSize(settings),
    ...(bulk.stream
      ? { format: "records" }
      : { format: bulk.errorCode ? "text" : "auto", tokens: estimateTokens(bulk.text) }),
    array_paths: tool.spooling.arrayPaths,
    max_inline_items: bulk.byItems ? settings.maxInlineItems : undefined,
    max_inline_tokens: settings.maxInlineTokens,
    // Whether the reply fits is known here exactly, so the service's estimate must not decide it.
    max_response_tokens: bulk.inline ? Number.MAX_SAFE_INTEGER : 0,
    ...(compact && { keep_prose: true }),
    ...bulk.request,
  };
}

function extentOf({ text, stream, request }: Bulk): object {
  if (request?.format === "pages") return { page: 1 };
  return stream ? { records_read: stream.count, read_to_end: stream.ended } : { total_chars: text.length };
}

/** The last resort: as much of the result as fits, and a warning against running the tool again. */
function beginningOf(bulk: Bulk, reason: string, budget: Budget): McpResult {
  const { text, errorCode } = bulk;
  const size = extentOf(bulk);
  const whole = { reason: maxChars(budget), text: Math.min(text.length, maxChars(budget)) };
  const steps = [
    ["reason", 400],
    ["text", 100],
    ["reason", 0],
    ["text", 0],
  ] as const;
  const reply = fit(budget, whole, steps, (plan) => {
    const data = { beginning: cutText(text, plan.text), ...size };
    const guidance =
      "The tool did run, but its result could not be stored (SPOOLER_UNAVAILABLE), so only the beginning is " +
      `shown. Call it again only if repeating it is harmless. ${shortenText(reason, plan.reason)}`;
    return errorCode
      ? { ...errorEnvelope(guidance, { code: errorCode }), data }
      : successEnvelope(data, { truncated: true, guidance });
  });
  return textResult(reply, errorCode !== undefined);
}

/** Stores a result and gives its summary. */
export async function spoolResult(bulk: Bulk, call: ToolCall, spooling: Spooling): Promise<McpResult> {
  const { context, names } = call;
  const { budgets, store } = spooling;
  const about = { tool: call.wireName, caller: ownerOf(context) };
  const { reserved = { tokens: 0, bytes: 0 } } = bulk;
  const room = (budget: Budget): Budget => less(roomIn(budget), reserved);
  const unstored = (reason: string): McpResult => {
    publish("unstored", () => ({ ...about, reason }));
    return bulk.inline ?? bulk.whole ?? beginningOf(bulk, reason, room(budgets.reply));
  };

  // The service starts while the request is put together.
  store.prepare();
  const partial = bulk.stream || bulk.errorCode ? undefined : await partialOf(bulk.text, call);
  const request = { partial, ...requestFor(bulk, call, spooling) };
  let created: Awaited<ReturnType<typeof store.create>>;
  try {
    created = await store.create(request, bulk.stream ?? bulk.text, context);
  } catch (error) {
    if (bulk.stream?.failure) throw bulk.stream.failure;
    context.signal.throwIfAborted();
    return unstored(reasonOf(error));
  }
  const { spools, fellBack } = created;
  if (spools.length === 0) return bulk.inline ?? unstored("The service found nothing in it to store.");

  const notes = [...(bulk.notes ?? []), ...created.notes];
  if (!bulk.text.isWellFormed()) notes.push("Half characters (lone surrogates) in the text became U+FFFD.");
  if (fellBack) {
    publish("fallback", () => ({ ...about, reason: fellBack }));
    notes.unshift(`Kept in this adapter's private service, where other servers cannot see it. ${fellBack}`);
  }
  const summary = summaryWriter(spooling)(
    { ...created, notes },
    bulk.frame,
    (name) => names.prefixedName(name),
    room(budgets.summary),
    bulk.meta?.(created),
  );
  publish("spooled", () => ({
    ...about,
    spool_ids: spools.map(({ spool_id }) => spool_id),
    records: spools.reduce((sum, { total_records }) => sum + total_records, 0),
    result_tokens: request.tokens,
    reply_tokens: countTokens(summary),
  }));
  return textResult(summary, bulk.errorCode !== undefined);
}
