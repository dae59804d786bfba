import type { ErrorDetail, ErrorOptions } from "./envelope.js";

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
  readonly suggestion?: string;

  constructor(message: string, options: ErrorOptions & { cause?: unknown } = {}) {
    super(message, options);
    this.code = options.code ?? "EXECUTION_ERROR";
    this.retryEligible = options.retryEligible ?? false;
    this.suggestion = options.suggestion;
  }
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
