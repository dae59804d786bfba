// A call whose arguments come from a statement: its rows, the checks and the user's yes, then the calls.
import { type Marks, type SqlAnswer, stringifyJson } from "@spindl/contracts";
import {
  type Budget,
  type Budgets,
  fits,
  less,
  marksOf,
  ownerOf,
  partsStream,
  publish,
  type Result,
  roomIn,
  SourceFailure,
  shareOf,
  shortenText,
  sizeOf,
  successEnvelope,
} from "@spindl/core";
import { failureReply, patienceOf, type SpoolerKit, withPatience } from "../../built-in/built-in.js";
import { type Args, valueAt } from "../../pages/paths.js";
import { isReadOnly } from "../../registry/definitions.js";
import type { FromSqlPolicy } from "../../registry/from-sql.js";
import { pins } from "../../registry/on-demand.js";
import { ToolError } from "../../reply/errors.js";
import { continueWith, MAX_SENTENCE_CHARS } from "../../reply/partial.js";
import { type McpResult, textResult } from "../../tool.js";
import { requireApproval, requireYes } from "../approval.js";
import { deliver, takeAllPages } from "../deliver.js";
import { formOf } from "../deliver-content.js";
import { readRecords } from "../merged-pages.js";
import { replyOf, spoolCall, type ToolCall, withNote } from "../tool-call.js";
import { EachRow, type Plan } from "./each-row.js";
import { type Column, columnsOf, fillRows, invalid, type Row } from "./fill.js";
import { repeatedValues, skipping } from "./resume.js";

const BEGINNING_CHARS = 60;
/** The share of a reply that may tell what was sent. */
const NOTE_SHARE = 1 / 4;
/** After a cancellation, how long the record of the writes so far may take to be stored. */
const KEEPING_MS = 5000;

type Answer = SqlAnswer & Marks;

function sentValue(value: unknown): string {
  const json = stringifyJson(typeof value === "string" ? shortenText(value, BEGINNING_CHARS) : value);
  const shown = typeof value === "string" ? json : shortenText(json, BEGINNING_CHARS);
  if (Array.isArray(value)) return `${shown} (${value.length} items)`;
  const chars = typeof value === "string" ? value.length : json.length;
  return chars > BEGINNING_CHARS ? `${shown} (${chars} characters)` : shown;
}

/** What a model must know of the statement, which it has not seen the answer of. */
function withCaveats(lead: string, answer: Answer, budget: Budget): string {
  const { untrusted, partial } = marksOf(answer, budget);
  const lines = [
    untrusted,
    lead,
    partial && `Partial: ${partial}`,
    ...answer.notes.map((note) => `Note: ${note}`),
  ];
  let text = lines.filter(Boolean).join("\n");
  while (!fits(text, budget) && text.length > BEGINNING_CHARS)
    text = shortenText(text, Math.floor(text.length * 0.8));
  return text;
}

async function deliverOne(
  row: Row,
  columns: Column[],
  answer: Answer,
  call: ToolCall,
  kit: SpoolerKit,
): Promise<McpResult> {
  const values = columns.map(({ name, path }) => {
    const value = valueAt(row.filled, path);
    return value === undefined ? `no ${name}` : `${name} = ${sentValue(value)}`;
  });
  const room = shareOf(roomIn(kit.budgets.reply), NOTE_SHARE);
  const note = withCaveats(`Sent ${values.join(", ")}.`, answer, room);
  const leaveRoom = ({ summary, reply, text }: Budgets, taken = sizeOf(`\n${note}`)): Budgets => ({
    summary: less(summary, taken),
    reply: less(reply, taken),
    text: less(text, taken),
  });
  const spooling = call.spooling && { ...call.spooling, budgets: leaveRoom(call.spooling.budgets) };
  return withNote(
    await deliver(row.input, { ...call, args: row.args, spooling }),
    note,
    call.isForProgram ? {} : kit,
  );
}

/** One question covers all the calls. It shows the first row, and every row that a rule singles out. */
async function approveAll(
  rows: Row[],
  answer: Answer,
  call: ToolCall,
  { allowEach }: FromSqlPolicy,
): Promise<void> {
  const { wireName, tool, context } = call;
  const isAllowed = isReadOnly(tool) || allowEach.some((pattern) => pins(pattern, wireName, tool));
  if (isAllowed && !rows.some(({ needsApproval }) => needsApproval)) return;
  const flagged = rows.flatMap(({ needsApproval, filled }, at) =>
    needsApproval && at > 0 ? [`Row ${at + 1}: ${stringifyJson(filled)}`] : [],
  );
  const question = [
    `Allow ${wireName} to run ${rows.length} times, once for each row of this statement?`,
    call.args[tool.fromSql as string],
    `The first call has these arguments:\n${stringifyJson(rows[0]?.args, 2)}`,
    ...(flagged.length > 0 ? ["These rows need approval by themselves:", ...flagged] : []),
    ...answer.notes.map((note) => `Note: ${note}`),
  ];
  const otherWay = `Tell the user that they can allow it with --allow-each ${tool.name}. One row at a time needs no such leave.`;
  await requireYes(wireName, question.join("\n"), context, isAllowed ? undefined : otherWay);
}

/** A signal that aborts `KEEPING_MS` after this one. */
function lingering(signal: AbortSignal): AbortSignal {
  const later = new AbortController();
  signal.addEventListener("abort", () => setTimeout(() => later.abort(signal.reason), KEEPING_MS).unref());
  return later.signal;
}

async function deliverEach(
  calls: EachRow,
  answer: Answer,
  asked: ToolCall,
  kit: SpoolerKit,
): Promise<McpResult> {
  const spooling = asked.spooling ?? kit;
  // A cancelled call gets no reply, so only its spool can tell which of its writes were made.
  const signal = isReadOnly(asked.tool) ? asked.context.signal : lingering(asked.context.signal);
  const call = { ...asked, context: { ...asked.context, signal } };
  const meta = (): object => {
    return {
      calls: { made: calls.made, failed: calls.failed },
      ...continueWith(calls.continuation, spooling.budgets.summary),
    };
  };
  const stream = partsStream(calls, signal);
  try {
    const { notes } = answer;
    const all: Result<McpResult> = {
      text: "",
      stream,
      forms: [],
      notes,
      meta,
      request: () => ({ format: "calls" }),
      isForProgram: call.isForProgram,
      async readBack({ spools: [spool] }) {
        if (!spool || !call.isForProgram) return undefined;
        const all = { ...spool, notes: [...notes, ...spool.notes] };
        const { records, about } = await readRecords(all, meta(), spooling, call.context);
        return formOf(withNote(textResult(stringifyJson(records)), about, {}));
      },
    };
    const outcome = await spoolCall(all, call, spooling);
    if (outcome.kind !== "unstored") return replyOf(outcome);
    const made = `The calls for the first ${calls.begun} of ${answer.total_rows} rows were made, and no others.`;
    return withNote(
      { ...replyOf(outcome), isError: true },
      `${made} ${calls.closing().partial ?? ""}`.trim(),
      kit,
    );
  } catch (error) {
    throw error instanceof SourceFailure ? error.cause : error;
  } finally {
    calls.close();
    stream.close();
  }
}

function checkAnswer({ total_rows, partial }: Answer, { tool }: ToolCall, { maxCalls }: FromSqlPolicy): void {
  if (partial && !isReadOnly(tool)) {
    throw invalid(
      "The statement reads a partial spool, and this tool is not marked read-only.",
      `Make a spool that is whole, as a write could pass a part off as all. This one is partial because: ${partial}`,
    );
  }
  if (total_rows <= maxCalls) return;
  throw new ToolError(
    `The statement has ${total_rows} rows, and SPINDL_MAX_CALLS allows ${maxCalls} calls. No call was made.`,
    {
      code: "LIMIT_EXCEEDED",
      suggestion: "Use DISTINCT, gather rows into one array, or go in parts with ORDER BY, LIMIT and OFFSET.",
    },
  );
}

export async function deliverFromSql(
  sql: string,
  asked: ToolCall,
  kit: SpoolerKit,
  policy: FromSqlPolicy,
): Promise<McpResult> {
  const { wireName, tool, args: given, context, names } = asked;
  const argument = tool.fromSql as string;
  // A bad `all_pages` is refused here, or it would fail once for each row.
  takeAllPages(given, tool);

  const began = Date.now();
  let answer: Answer;
  try {
    answer = await withPatience(patienceOf(kit), context, async (patient) => {
      const service = await kit.store.holdingAllIn(sql, patient, wireName);
      return service.sql({ sql, limit: policy.maxCalls, for_calls: true }, patient);
    });
  } catch (error) {
    return failureReply(error, kit, { sql }, { context, names, budget: roomIn(kit.budgets.reply) });
  }
  const columns = columnsOf(tool, answer.columns);
  checkAnswer(answer, asked, policy);
  const rows = await fillRows(tool, given, columns, answer);
  const timeLeft = began + policy.seconds * 1000 - Date.now();

  const { untrusted, partial } = answer;
  const origin = {
    sql: shortenText(sql, MAX_SENTENCE_CHARS),
    untrusted,
    partial: partial && shortenText(partial, MAX_SENTENCE_CHARS),
  };
  const call = { ...asked, args: { ...given, [argument]: sql }, origin };
  const report = (calls: number, failed: number): void =>
    publish("filled", () => ({ tool: wireName, caller: ownerOf(context), sql: origin.sql, calls, failed }));
  const [first, second] = rows;
  if (!first) {
    report(0, 0);
    const room = shareOf(roomIn(kit.budgets.reply), NOTE_SHARE);
    const guidance = withCaveats("The statement gave no rows, so no call was made.", answer, room);
    return textResult(stringifyJson(successEnvelope({ calls: 0 }, { guidance })));
  }
  if (!second) {
    if (first.needsApproval) await requireApproval(wireName, first.args, context);
    context.signal.throwIfAborted();
    const reply = await deliverOne(first, columns, answer, call, kit);
    report(1, Number(reply.isError === true));
    return reply;
  }

  await approveAll(rows, answer, call, policy);
  context.signal.throwIfAborted();
  const resumeAt: Plan["resumeAt"] = (index): Args | undefined => {
    const rest = skipping(sql, index);
    return rest === undefined
      ? undefined
      : { ...repeatedValues(given, columns, rows[index] as Row), [argument]: rest };
  };
  // The time that the user took to answer does not count.
  const calls = new EachRow(call, { ...policy, rows, deadline: Date.now() + timeLeft, resumeAt });
  try {
    return await deliverEach(calls, answer, call, kit);
  } finally {
    report(calls.begun, calls.failed);
  }
}
