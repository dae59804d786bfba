import { ProtocolError, ProtocolErrorCode } from "@modelcontextprotocol/client";
import { messageOf } from "@spindl/contracts";
import { ProtocolFailure, ToolError } from "@spindl/tool-kit";
import { RenewalFailed } from "../sign-in/renew.js";
import { httpStatusOf, retryAfterSecondsOf, rootCause, signInNeededOf } from "./http-errors.js";
import { NotSent } from "./not-sent.js";

/** Errors that the client itself acts on. */
const FOR_THE_CLIENT: number[] = [
  ProtocolErrorCode.UrlElicitationRequired,
  ProtocolErrorCode.MissingRequiredClientCapability,
];

/** What a model is told of a failed call: the cause, whether the call ran, and what to do next. */
export function callFailure(server: string, tool: string, error: unknown): Error {
  const code = "UPSTREAM_ERROR";
  const failed = `The server "${server}" failed during ${tool}: ${messageOf(error)}`;
  const unavailable = `The server "${server}" is not available: ${messageOf(error)}`;
  if (error instanceof ProtocolError) {
    if (FOR_THE_CLIENT.includes(error.code))
      return new ProtocolFailure(error.code, error.message, error.data);
    return new ToolError(error.data === undefined ? failed : `${failed} ${JSON.stringify(error.data)}`, {
      code,
    });
  }
  if (signInNeededOf(error)) {
    const suggestion =
      "The call did not run. Ask the user to run that command in a terminal, then call again.";
    return new ToolError(unavailable, { code, suggestion });
  }

  const status = httpStatusOf(error) ?? 0;
  const retryAfterSeconds = retryAfterSecondsOf(error);
  if (status === 429 || (status === 503 && retryAfterSeconds !== undefined)) {
    const wait = retryAfterSeconds === undefined ? "a while" : `${retryAfterSeconds} s`;
    const suggestion = `The call did not run. Wait ${wait}, then call again.`;
    return new ToolError(unavailable, { code, retryEligible: true, retryAfterSeconds, suggestion });
  }
  if (error instanceof NotSent || rootCause(error) instanceof RenewalFailed) {
    const suggestion = "The call was not sent. Try again, or tell the user.";
    return new ToolError(unavailable, { code, retryEligible: true, suggestion });
  }
  if (status >= 400 && status < 500) return new ToolError(failed, { code });
  const suggestion = "The call may have taken effect, so it was not repeated. Check before you call again.";
  return new ToolError(failed, { code, suggestion });
}
