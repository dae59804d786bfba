import { randomUUID } from "node:crypto";
import { publish } from "../events.js";
import { type Budget, less, roomIn } from "../fit/budget.js";
import { summaryWriter } from "../fit/compact-summary.js";
import { cutText } from "../fit/shorten.js";
import { sampleSize, successFrame } from "../fit/summary.js";
import { countTokens, estimateTokens } from "../fit/tokens.js";
import { ownerOf, reasonOf } from "../service/spool-store.js";
import { labelOf } from "../upload/label.js";
import type { CreateRequest } from "../upload/upload.js";
import { beginningOf } from "./beginning.js";
import { decide } from "./decide.js";
import type { Host, Outcome, Result, Source } from "./types.js";

const LABEL_CHARS = 500;

async function requestFor(
  result: Result<unknown>,
  source: Source,
  { settings, compact, names }: Host,
  store: "tables" | "all",
): Promise<CreateRequest> {
  const textFormat = result.errorCode ? "text" : "auto";
  return {
    source_server: cutText(source.server, LABEL_CHARS),
    source_tool: cutText(source.tool, LABEL_CHARS),
    label: settings.labels ? labelOf(source.tool, source.args) : undefined,
    tool_prefix: names(""),
    idempotency_key: randomUUID(),
    ttl_seconds: settings.defaultTtlSeconds,
    sample_size: sampleSize(settings),
    ...(result.stream ? { format: "records" } : { format: textFormat, tokens: estimateTokens(result.text) }),
    array_paths: source.arrayPaths,
    max_inline_items: source.seeksTables ? result.maxItems : undefined,
    max_inline_tokens: settings.maxInlineTokens,
    // In the compact profile, a document is read whole even if it has a table.
    ...(store === "tables" && { tables_only: true, keep_prose: compact }),
    ...(compact && { keep_lines: false }),
    ...(await result.request?.()),
  };
}

/**
 * The core's one door: decides whether a result is shown whole, and otherwise stores and summarises it.
 * It throws only if the call is cancelled or a stream's source fails.
 *
 * @example
 * const result = { text, forms: [{ reply: text, texts: [text] }] };
 * const outcome = await spool(result, { server: "shell", tool: "ls", args: {}, seeksTables: true }, host);
 * console.log("reply" in outcome ? outcome.reply : outcome.text);
 */
export async function spool<Reply>(
  result: Result<Reply>,
  source: Source,
  host: Host,
): Promise<Outcome<Reply>> {
  const { budgets, store } = host;
  const decision = decide(result, source, budgets);
  if (decision.store === "nothing") return { kind: "whole", reply: decision.form.reply };

  // The service starts while the request is put together.
  store.prepare();
  const request = await requestFor(result, source, host, decision.store);
  const about = { tool: source.calledAs ?? source.tool, caller: ownerOf(host) };
  const room = (budget: Budget): Budget => less(roomIn(budget), result.reserved ?? { tokens: 0, bytes: 0 });
  const unstored = (reason: string): Outcome<Reply> => {
    publish("unstored", () => ({ ...about, reason }));
    const form = decision.form ?? (store.sendsUnstoredWhole ? result.forms[0] : undefined);
    if (form) return { kind: "unstored", reply: form.reply };
    return { kind: "unstored", text: beginningOf(result, request, reason, room(budgets.reply)) };
  };

  let created: Awaited<ReturnType<typeof store.create>>;
  try {
    created = await store.create(request, result.stream ?? result.text, host);
  } catch (error) {
    if (result.stream?.failure) throw result.stream.failure;
    host.signal.throwIfAborted();
    return unstored(reasonOf(error));
  }
  const { spools, fellBack } = created;
  if (spools.length === 0) {
    if (decision.form) return { kind: "whole", reply: decision.form.reply };
    return unstored("The service found nothing in it to store.");
  }

  const notes = [...(result.notes ?? []), ...created.notes];
  if (!result.text.isWellFormed()) notes.push("Half characters (lone surrogates) in the text became U+FFFD.");
  if (fellBack) {
    publish("fallback", () => ({ ...about, reason: fellBack }));
    notes.unshift(`Kept in this adapter's private service, where other servers cannot see it. ${fellBack}`);
  }
  const { frame = successFrame } = result;
  const write = summaryWriter(host);
  const text = write({ ...created, notes }, frame, host.names, room(budgets.summary), result.meta?.(created));
  const spoolIds = spools.map(({ spool_id }) => spool_id);
  publish("spooled", () => ({
    ...about,
    spool_ids: spoolIds,
    records: spools.reduce((sum, { total_records }) => sum + total_records, 0),
    result_tokens: request.tokens,
    reply_tokens: countTokens(text),
  }));
  return { kind: "summary", text, spoolIds };
}
