import { messageOf, stringifyJson } from "@spindl/contracts";
import { ProtocolFailure, ToolError } from "../reply/errors.js";
import type { CallContext } from "../tool.js";

/** Returns only if the user agreed to this very call. The question shows its arguments whole. */
export function requireApproval(wireName: string, args: unknown, context: CallContext): Promise<void> {
  return requireYes(
    wireName,
    `Allow ${wireName} to run with these arguments?\n${stringifyJson(args, 2)}`,
    context,
  );
}

/** `otherWay` is the advice for a client that cannot ask its user. */
export async function requireYes(
  wireName: string,
  message: string,
  context: CallContext,
  otherWay = "Tell the user that this tool needs an MCP client that supports elicitation.",
): Promise<void> {
  const denied = (reason: string, suggestion: string): ToolError =>
    new ToolError(`${wireName} did not run: ${reason}`, { code: "APPROVAL_DENIED", suggestion });
  const answer = await context
    .ask({
      method: "elicitation/create",
      params: {
        message,
        // With no field to fill in, accepting is the approval.
        requestedSchema: { type: "object", properties: {} },
      },
    })
    .catch((error: unknown) => {
      if (error instanceof ProtocolFailure) throw error;
      throw denied(
        `it needs the user's approval, and the client could not ask for it (${messageOf(error)}).`,
        otherWay,
      );
    });
  if (answer.action !== "accept") {
    throw denied("the user did not approve it.", "Do not call it again unless the user asks you to.");
  }
}
