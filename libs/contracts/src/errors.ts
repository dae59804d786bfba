/** Every error that the spool service reports, with its HTTP status as a tRPC code. */
export const SPOOL_ERROR_CODES = {
  VALIDATION_ERROR: "BAD_REQUEST",
  /** A column, path or value that the spool cannot answer for. */
  QUERY_ERROR: "BAD_REQUEST",
  SPOOL_NOT_FOUND: "NOT_FOUND",
  SPOOL_EXPIRED: "NOT_FOUND",
  SPOOL_CORRUPT: "INTERNAL_SERVER_ERROR",
  UNAUTHORIZED: "UNAUTHORIZED",
  FORBIDDEN: "FORBIDDEN",
  LIMIT_EXCEEDED: "PAYLOAD_TOO_LARGE",
  SPOOLER_UNAVAILABLE: "SERVICE_UNAVAILABLE",
  INTERNAL_ERROR: "INTERNAL_SERVER_ERROR",
} as const;

export type SpoolErrorCode = keyof typeof SPOOL_ERROR_CODES;

export interface SpoolErrorDetails {
  /** The next step, such as the nearest column names. */
  suggestion?: string;
  /** The procedure that helps next. A host adds its own name for it to the suggestion. */
  see?: "list" | "sql";
  /** With LIMIT_EXCEEDED: which limit, such as `nesting`, `columns` or `quota`. */
  limit?: string;
  /** Set where waiting helps. */
  retry_after_seconds?: number;
}

/** A {@link SpoolError} as it crosses a thread or the network. */
export interface SpoolErrorData extends SpoolErrorDetails {
  code: SpoolErrorCode;
  message: string;
}

export class SpoolError extends Error {
  override readonly name = "SpoolError";

  constructor(
    readonly code: SpoolErrorCode,
    message: string,
    readonly details: SpoolErrorDetails = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /** Whether the same request may succeed later. */
  get retryable(): boolean {
    return this.code === "SPOOLER_UNAVAILABLE" || this.details.retry_after_seconds !== undefined;
  }

  toJSON(): SpoolErrorData {
    return { code: this.code, message: this.message, ...this.details };
  }

  static fromJSON({ code, message, ...details }: SpoolErrorData): SpoolError {
    return new SpoolError(code, message, details);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
