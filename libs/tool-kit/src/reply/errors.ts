import { isJsonObject, messageOf } from "@spindl/contracts";
import type { ErrorDetail, ErrorOptions } from "@spindl/core";

/**
 * A failure that the model should understand and act on.
 *
 * @example
 * throw new ToolError("No such device.", { suggestion: "Find its id with @list_devices." });
 */
export class ToolError extends Error {
  override readonly name = "ToolError";
  readonly code: ErrorDetail["error_code"];
  readonly retryEligible: boolean;
  readonly retryAfterSeconds?: number;
  readonly suggestion?: string;

  constructor(message: string, options: ErrorOptions & { cause?: unknown } = {}) {
    super(message, options);
    this.code = options.code ?? "EXECUTION_ERROR";
    this.retryEligible = options.retryEligible ?? options.retryAfterSeconds !== undefined;
    this.retryAfterSeconds = options.retryAfterSeconds;
    this.suggestion = options.suggestion;
  }
}

/** Some API clients throw plain objects, which have no text of their own. */
export function thrownMessage(thrown: unknown): string {
  if (thrown instanceof Error || !isJsonObject(thrown)) return messageOf(thrown);
  // Only what is flat, as such an object may hold a whole request with its credentials.
  const told = Object.entries(thrown).filter(([, value]) => ["string", "number"].includes(typeof value));
  return typeof thrown.message === "string" ? thrown.message : JSON.stringify(Object.fromEntries(told));
}

/** A JSON-RPC error that must reach the client as one, not as a tool's result. */
export class ProtocolFailure extends Error {
  override readonly name = "ProtocolFailure";

  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message);
  }
}
