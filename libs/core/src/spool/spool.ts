import { randomUUID } from "node:crypto";
import type { Created } from "@spindl/contracts";
import { publish } from "../events.js";
import { type Budget, less, roomIn } from "../fit/budget.js";
import { summaryWriter } from "../fit/compact-summary.js";
import { cutText } from "../fit/shorten.js";
import { sampleSize, successFrame } from "../fit/summary.js";
import { countTokens, EXACT_CHARS, estimateTokens, fits, maxChars, sizeOf } from "../fit/tokens.js";
import { ownerOf, reasonOf } from "../service/spool-store.js";
import { labelOf } from "../upload/label.js";
import type { CreateRequest } from "../upload/upload.js";
import { beginningOf } from "./beginning.js";
import { areTextsToRead, conditionsOf, type Decision, decide, formFits, formOnceStored } from "./decide.js";
import type { Host, Outcome, Result, Source } from "./types.js";

const LABEL_CHARS = 500;
/** Ten replies' worth, which is more than any known client shows whole. */
const READABLE_TOKENS = 40_000;
const NAMED_TABLES = 5;

function storedNote([first, ...others]: Created["spools"]): string {
  const named = others
    .slice(0, NAMED_TABLES)
    .map((one) => `${one.spool_id} (${cutText(one.array_path, 60)})`);
  return `Stored as ${first?.spool_id}.${named.length > 0 ? ` Its other tables: ${named.join(", ")}.` : ""}`;
}

/** Tells a model how to read all of a text, and what that costs, as some tasks need every word. */
function readingAdvice(
  { text, stream }: Result<unknown>,
  { tokens }: CreateRequest,
  spoolId: string,
  { client, names }: Host,
): string {
  if (!client || text === "") return "";
  const all = tokens ?? Math.ceil((estimateTokens(text) * (stream?.chars ?? 0)) / text.length);
  if (all > READABLE_TOKENS) return "";
  const count = stream || text.length > EXACT_CHARS ? `about ${Number(all.toPrecision(2))}` : all;
  return `\nAll of it is ${count} tokens, which ${names("spooler_read")} {"spool_id":"${spoolId}"} reads.`;
}

/** A result whose files are texts, with those decoded, if it can then be shown whole. */
async function decodedText(created: Created, host: Host, budget: Budget): Promise<string | undefined> {
  const spool_id = created.spools[0]?.spool_id as string;
  const request = { spool_id, length: Math.min(maxChars(budget), READABLE_TOKENS * 10) };
  const service = host.store.holding(spool_id, host);
  const answer = await service.then(({ read }) => read(request, host)).catch(() => undefined);
  if (answer?.next_offset !== null) return undefined;
  const text = `${answer.text}\n${storedNote(created.spools)}`;
  return fits(text, budget) ? text : undefined;
}

async function requestFor(
  result: Result<unknown>,
  source: Source,
  host: Host,
  decision: Decision<unknown>,
): Promise<CreateRequest> {
  const { settings, compact, names } = host;
  const tokens = result.stream ? undefined : estimateTokens(result.text);
  const textFormat = result.errorCode ? "text" : result.bytes ? "file" : "auto";
  return {
    source_server: cutText(source.server, LABEL_CHARS),
    source_tool: cutText(source.tool, LABEL_CHARS),
    label: settings.labels ? labelOf(source.tool, source.args) : undefined,
    tool_prefix: names(""),
    idempotency_key: randomUUID(),
    ttl_seconds: settings.defaultTtlSeconds,
    sample_size: sampleSize(settings),
    ...(result.stream ? { format: "records" } : { format: textFormat, tokens }),
    array_paths: source.arrayPaths,
    from_sql: source.fromSql,
    max_inline_items: source.seeksTables ? result.maxItems : undefined,
    max_inline_tokens: settings.maxInlineTokens,
    ...conditionsOf(decision, tokens ?? 0, host),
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
  const decision = decide(result, source, host);
  if (decision.store === "nothing") return { kind: "whole", reply: decision.form.reply };

  // The service starts while the request is put together.
  store.prepare();
  const request = await requestFor(result, source, host, decision);
  const about = { tool: source.calledAs ?? source.tool, caller: ownerOf(host) };
  const room = (budget: Budget): Budget => less(roomIn(budget), result.reserved ?? { tokens: 0, bytes: 0 });
  const unstored = (reason: string): Outcome<Reply> => {
    publish("unstored", () => ({ ...about, reason }));
    const form = decision.form ?? (store.sendsUnstoredWhole ? result.forms[0] : undefined);
    if (form) return { kind: "unstored", reply: form.reply };
    return { kind: "unstored", reason, text: beginningOf(result, request, reason, room(budgets.reply)) };
  };

  let created: Awaited<ReturnType<typeof store.create>>;
  try {
    created = await store.create(request, result.stream ?? result.bytes ?? result.text, host);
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

  const spoolIds = spools.map(({ spool_id }) => spool_id);
  const publishStored = (shown: string): void =>
    publish("spooled", () => ({
      ...about,
      spool_ids: spoolIds,
      records: spools.reduce((sum, { total_records }) => sum + total_records, 0),
      result_tokens: request.tokens,
      reply_tokens: countTokens(shown),
    }));
  const whole = await formOnceStored(decision, result, created, host);
  if (whole) {
    publishStored(result.isForProgram ? "" : whole.texts.join(""));
    const note = storedNote(spools);
    // The note must not be what makes a client cut the result.
    const limit = less({ ...budgets.text, tokens: Infinity }, sizeOf(`\n${note}`));
    if (!result.isForProgram && !formFits(whole, limit, host.client))
      return { kind: "whole", reply: whole.reply };
    return { kind: "stored", reply: whole.reply, note, spoolIds };
  }

  const notes = [...(result.notes ?? []), ...created.notes];
  if (!result.text.isWellFormed()) notes.push("Half characters (lone surrogates) in the text became U+FFFD.");
  if (fellBack) {
    publish("fallback", () => ({ ...about, reason: fellBack }));
    notes.unshift(`Kept in this adapter's private service, where other servers cannot see it. ${fellBack}`);
  }
  const { frame = successFrame } = result;
  const write = summaryWriter(host);
  const hasFiles = decision.store === "files";
  const advice = hasFiles ? "" : readingAdvice(result, request, spoolIds[0] as string, host);
  const budget = less(room(budgets.summary), sizeOf(advice));
  const isRead = hasFiles && !fellBack && !request.partial && areTextsToRead(created);
  const text =
    (isRead && (await decodedText(created, host, room(budgets.text)))) ||
    write({ ...created, notes }, frame, host.names, budget, result.meta?.(created)) + advice;
  publishStored(text);
  return { kind: "summary", text, spoolIds, created };
}
