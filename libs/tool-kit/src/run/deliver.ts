import { errorEnvelope } from "../reply/envelope.js";
import { ProtocolFailure, ToolError, thrownMessage } from "../reply/errors.js";
import type { McpResult } from "../tool.js";
import { type Call, failureCode } from "./call.js";
import { deliverContent } from "./deliver-content.js";
import { deliverData, deliverStream } from "./deliver-data.js";

export function toToolError(error: unknown, code: string): ToolError {
  if (error instanceof ProtocolFailure) throw error;
  return error instanceof ToolError ? error : new ToolError(thrownMessage(error), { code });
}

/** Runs a tool, and turns what it gives or throws into a reply that fits. */
export async function deliver(input: unknown, call: Call): Promise<McpResult> {
  try {
    const outcome = await call.tool.run(input, call.context);
    if (outcome.kind === "content") return await deliverContent(outcome.result, call);
    return await (outcome.kind === "data"
      ? deliverData(outcome.data, call)
      : deliverStream(outcome.records, call));
  } catch (error) {
    const failure = toToolError(error, failureCode(call.tool));
    return deliverData(errorEnvelope(failure.message, failure), call);
  }
}
