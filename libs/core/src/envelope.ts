export const PLATFORM = "spindl";

export type ErrorCode =
  | "TOOL_NOT_FOUND"
  | "EXECUTION_ERROR"
  | "QUERY_ERROR"
  | "AGGREGATION_ERROR"
  | "DISTINCT_ERROR"
  | "SPOOLER_UNAVAILABLE"
  | "INTERNAL_ERROR"
  | "VALIDATION_ERROR"
  | "LIMIT_EXCEEDED"
  | "UPSTREAM_ERROR"
  | "APPROVAL_DENIED";

export interface ResponseMetadata {
  total_results?: number;
  returned_results?: number;
  truncated?: boolean;
  /** What to do next. `@name` becomes that tool's wire name. */
  guidance?: string;
}

export interface ErrorDetail {
  /** One of the framework's codes, or a tool's own. */
  error_code: ErrorCode | (string & {});
  error_message: string;
  retry_eligible: boolean;
  /** How long to wait before calling again, where that is known. */
  retry_after_seconds?: number;
  /** The next step. `@name` becomes that tool's wire name. */
  suggestion?: string;
}

export interface SuccessEnvelope<Data = unknown> {
  success: true;
  platform: string;
  data: Data;
  metadata?: ResponseMetadata;
}

export interface ErrorEnvelope {
  success: false;
  platform: string;
  error: ErrorDetail;
}

export type Envelope<Data = unknown> = SuccessEnvelope<Data> | ErrorEnvelope;

export interface ErrorOptions {
  /** `EXECUTION_ERROR` unless given. */
  code?: ErrorDetail["error_code"];
  /** Whether the same call may succeed later. */
  retryEligible?: boolean;
  /** How long to wait before calling again. With it, `retryEligible` is true unless given. */
  retryAfterSeconds?: number;
  suggestion?: string;
}

/** @example successEnvelope(devices, { total_results: 950, returned_results: 50, truncated: true }) */
export function successEnvelope<Data>(data: Data, metadata?: ResponseMetadata): SuccessEnvelope<Data> {
  return { success: true, platform: PLATFORM, data, ...(metadata && { metadata }) };
}

/** @example errorEnvelope("No such device.", { suggestion: "Find its id with @list_devices." }) */
export function errorEnvelope(message: string, options: ErrorOptions = {}): ErrorEnvelope {
  const { code = "EXECUTION_ERROR", retryAfterSeconds, suggestion } = options;
  const { retryEligible = retryAfterSeconds !== undefined } = options;
  return {
    success: false,
    platform: PLATFORM,
    error: {
      error_code: code,
      error_message: message,
      retry_eligible: retryEligible,
      ...(retryAfterSeconds !== undefined && { retry_after_seconds: retryAfterSeconds }),
      ...(suggestion && { suggestion }),
    },
  };
}
