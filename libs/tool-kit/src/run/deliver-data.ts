import { isJsonObject, parseJson } from "@spindl/contracts";
import {
  errorEnvelope,
  errorFrame,
  fits,
  maxChars,
  PLATFORM,
  RecordStream,
  type Result,
  roomIn,
  shareOf,
  shortenText,
  successEnvelope,
} from "@spindl/core";
import { toJson } from "../reply/to-json.js";
import { type McpResult, textResult } from "../tool.js";
import { aboutCall, replyOf, spoolCall, type ToolCall } from "./tool-call.js";

type Fields = Record<string, unknown>;

/** The envelope's share of a summary's budget. A larger one is spooled along with its data. */
const ENVELOPE_SHARE = 1 / 6;
const CODE_CHARS = 24;
export const CUT_BY_TOOL = "The tool gave only part of this result. Ask in narrower parts for the rest.";

function withResolved(holder: unknown, field: string, { names, tool }: ToolCall): unknown {
  if (!isJsonObject(holder) || typeof holder[field] !== "string") return holder;
  return { ...holder, [field]: names.resolvePlaceholders(holder[field], tool) };
}

/** Plain data gains an envelope; a tool's own envelope gains what it lacks. */
export function toEnvelope(value: unknown, call: ToolCall): Fields {
  if (!isJsonObject(value) || typeof value.success !== "boolean")
    return { ...successEnvelope(value ?? null) };
  const envelope: Fields = { success: value.success, platform: PLATFORM, ...value };
  if (value.metadata) envelope.metadata = withResolved(value.metadata, "guidance", call);
  if (value.success) return envelope;
  const given = value.error instanceof Error ? value.error.message : value.error;
  const stated = [given, isJsonObject(given) && given.message, value.message].find(
    (one) => typeof one === "string",
  );
  const detail = isJsonObject(given) ? given : { details: given === stated ? undefined : given };
  const error = { ...errorEnvelope(stated ?? "The tool reported a failure.").error, ...detail };
  return { ...envelope, error: withResolved(error, "suggestion", call) };
}

/** The message as lines of its own, then the rest of the envelope. */
function failureOf(fields: Fields): Pick<Result<McpResult>, "text" | "errorCode" | "frame"> {
  const { error_message: message, ...error } = fields.error as Fields;
  const stated = typeof message === "string" ? message : toJson(message);
  const suggestion = typeof error.suggestion === "string" ? error.suggestion : undefined;
  const text = `${stated}\n${toJson({ ...fields, error })}`;
  const code = shortenText(String(error.error_code), CODE_CHARS);
  return {
    text,
    errorCode: code,
    frame: errorFrame(stated, { code, suggestion, retryEligible: error.retry_eligible === true }),
  };
}

export async function deliverData(value: unknown, call: ToolCall): Promise<McpResult> {
  const envelope = toEnvelope(value, call);
  const { success, platform, ...fields } = envelope;
  const { data, ...around } = envelope;
  // The data is written once, as it may be very large.
  const dataJson = data === undefined ? undefined : toJson(data);
  const aroundJson = toJson(around);
  const text = dataJson === undefined ? aroundJson : `${aroundJson.slice(0, -1)},"data":${dataJson}}`;
  const whole = textResult(text, !success);
  const { spooling } = call;
  if (!spooling) return whole;

  const { budgets, settings } = spooling;
  const forms = [{ reply: whole, texts: [text] }];
  if (!success) {
    // A tool's own failure may be as long as any text that has no table.
    const asText = { ...spooling, budgets: { ...budgets, reply: budgets.text } };
    return replyOf(await spoolCall({ ...failureOf(fields), forms }, call, asText), { isError: true });
  }

  const framed = dataJson !== undefined && fits(aroundJson, shareOf(roomIn(budgets.summary), ENVELOPE_SHARE));
  const isText = framed && typeof data === "string";
  const isCut = isJsonObject(envelope.metadata) && envelope.metadata.truncated === true;
  const result: Result<McpResult> = {
    text: isText ? data : framed ? dataJson : toJson(fields),
    forms,
    maxItems: settings.maxInlineItems,
    isJson: !isText,
    ...(framed && { frame: (summary) => ({ ...(parseJson(aroundJson) as Fields), data: summary }) }),
    request: () => (isCut ? { partial: CUT_BY_TOOL } : aboutCall(call, text)),
  };
  return replyOf(await spoolCall(result, call, spooling));
}

export async function deliverStream(records: AsyncIterable<unknown>, call: ToolCall): Promise<McpResult> {
  const { spooling, tool } = call;
  const stream = new RecordStream(records, call.context, toJson);
  try {
    const inlineChars = spooling ? Object.values(spooling.budgets).map(maxChars) : [Infinity];
    const text = await stream.head(Math.max(...inlineChars));
    if (spooling && !stream.ended)
      return replyOf(await spoolCall({ text, stream, forms: [] }, call, spooling));
    // A short stream is an array like any other, and a table whether or not the tool says so.
    const array = parseJson(`[${text.trimEnd().replaceAll("\n", ",")}]`);
    return await deliverData(array, { ...call, tool: { ...tool, spooling: { autoDetect: true } } });
  } finally {
    stream.close();
  }
}
