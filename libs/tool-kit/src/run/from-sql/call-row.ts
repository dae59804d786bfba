// One attempt at one row's call, and what it gave as parts of the spool.
import { isJsonObject, parseOrNothing } from "@spindl/contracts";
import type { Part } from "@spindl/core";
import { isBinary } from "../../content/content-text.js";
import { AllPages, type PagedTool } from "../../pages/all-pages.js";
import { besideText, textOfPage } from "../../pages/page-text.js";
import { type Args, valueAt } from "../../pages/paths.js";
import { isReadOnly } from "../../registry/definitions.js";
import { ToolError, thrownMessage } from "../../reply/errors.js";
import { RATE_LIMIT, statedWait } from "../../reply/rate-limit.js";
import { toJson } from "../../reply/to-json.js";
import type { McpResult } from "../../tool.js";
import { takeAllPages } from "../deliver.js";
import { CUT_BY_TOOL, toEnvelope } from "../deliver-data.js";
import { isSummary } from "../summary-mark.js";
import { aboutCall, type ToolCall } from "../tool-call.js";
import type { Row } from "./fill.js";

/** A longer result is data, whatever it says. */
const ERROR_CHARS = 1000;
const NO_BYTES =
  "Images and other bytes in the results were left out. Call the tool for one row to see them.";

export interface Failure {
  message: string;
  /** How long a rate limit asks to wait, where it tells. */
  waitMs?: number;
  /** The tool or its transport said that the call had no effect. Words such as "rate limit" do not show that. */
  didNotRun?: boolean;
}

export interface Attempt {
  parts: Part[];
  failure?: Failure;
  /** Why the parts are not all that the call has to give. */
  partial?: string;
  doubts?: string[];
}

const failed = (message: string, more?: Partial<Failure>): Attempt => ({
  parts: [],
  failure: { message: message || "The tool reported a failure.", waitMs: statedWait(message), ...more },
});

/** Many servers send an error as an ordinary result. */
function readsAsError(text: string): boolean {
  if (text.length > ERROR_CHARS) return false;
  const value = parseOrNothing(text);
  if (isJsonObject(value)) return value.ok === false || value.success === false || Boolean(value.error);
  return value === undefined && /^\W*(error\b|failed\b|rate.?limit|too many requests|429\b)/i.test(text);
}

async function fromContent(result: McpResult, call: ToolCall): Promise<Attempt> {
  const shown = result.content.filter((block) => !isBinary(block));
  const text = textOfPage({ ...result, content: shown });
  // A read's result may be about an error, such as a bug report. A write that speaks of one should stop the rest.
  const isFailure = readsAsError(text) && (!isReadOnly(call.tool) || RATE_LIMIT.test(text));
  if (result.isError || isFailure) return failed(text);
  return {
    parts: [{ text }],
    partial: isSummary(result)
      ? "The server gave a summary of its result."
      : (await aboutCall(call, text, besideText(result))).partial,
    doubts: shown.length < result.content.length ? [NO_BYTES] : [],
  };
}

function fromData(value: unknown, call: ToolCall): Attempt {
  const { success, platform, error, metadata, ...rest } = toEnvelope(value, call);
  if (!success) {
    const seconds = valueAt(error, ["retry_after_seconds"]);
    return failed(String(valueAt(error, ["error_message"])), {
      didNotRun: valueAt(error, ["retry_eligible"]) === true,
      ...(typeof seconds === "number" && { waitMs: seconds * 1000 }),
    });
  }
  const data = Object.keys(rest).join() === "data" ? rest.data : rest;
  const text = typeof data === "string" ? data : toJson(data);
  return { parts: [{ text }], partial: valueAt(metadata, ["truncated"]) === true ? CUT_BY_TOOL : undefined };
}

async function allPagesOf(tool: PagedTool, args: Args, call: ToolCall, deadline: number): Promise<Attempt> {
  const allPages = { ...tool.allPages, seconds: Math.max(1, Math.ceil((deadline - Date.now()) / 1000)) };
  const pages = new AllPages({ ...tool, allPages }, args, call.context, await tool.paging.newReader());
  const { page, result } = await pages.first();
  if (!page || isSummary(result)) return fromContent(result, call);
  const parts: Part[] = [];
  for await (const part of pages) parts.push(part);
  const { isText, isFile, partial, doubts } = pages.closing();
  if (isText || isFile)
    return { parts: [{ text: parts.map(({ text }) => text).join("\n") }], partial, doubts };
  return { parts: parts.map((part) => ({ ...part, role: "page" })), partial, doubts };
}

export async function attemptRow({ input, args }: Row, outer: ToolCall, deadline: number): Promise<Attempt> {
  const { tool, context } = outer;
  const call = { ...outer, args };
  try {
    const { wantsAll, rest } = takeAllPages(input, tool);
    if (wantsAll) return await allPagesOf(tool as PagedTool, rest as Args, call, deadline);
    const outcome = await tool.run(rest, context);
    if (outcome.kind === "content") return await fromContent(outcome.result, call);
    if (outcome.kind === "data") return fromData(outcome.data, call);
    const records: unknown[] = [];
    for await (const record of outcome.records) {
      context.signal.throwIfAborted();
      records.push(record);
    }
    return fromData(records, call);
  } catch (error) {
    const message = thrownMessage(error);
    if (!(error instanceof ToolError)) return failed(message);
    const advice = error.suggestion && outer.names.resolvePlaceholders(error.suggestion, tool);
    return failed(advice ? `${message.replace(/\.?$/, ".")} ${advice}` : message, {
      waitMs: statedWait(message, error),
      didNotRun: error.retryEligible,
    });
  }
}
