import type { Owner, Software } from "@spindl/contracts";
import type { Named } from "@spindl/prefix";
import type { AllPagesPolicy, ReadablePaging } from "./paging.js";

export type JsonSchema = Record<string, unknown>;

/** An MCP content block: text, an image, audio, a resource or a link to one. */
export type ContentBlock = { type: string; [field: string]: unknown };

/** An MCP tool result. Unknown fields pass through. */
export interface McpResult {
  content: ContentBlock[];
  structuredContent?: unknown;
  isError?: boolean;
  [field: string]: unknown;
}

export function textResult(text: string, isError = false): McpResult {
  return { content: [{ type: "text", text }], ...(isError && { isError }) };
}

export interface Caller extends Owner {
  scopes: string[];
}

/** A request from the server to the client. */
export interface Question {
  method: "elicitation/create" | "sampling/createMessage" | "roots/list";
  params?: Record<string, unknown>;
}

export type LogLevel = "debug" | "info" | "notice" | "warning" | "error" | "critical" | "alert" | "emergency";

/** What a running tool, resource or prompt knows of its call. */
export interface ToolContext {
  /** Aborted when the client cancels or goes away. */
  signal: AbortSignal;
  /** Absent for an anonymous caller. */
  caller?: Caller;
  /** Does nothing unless the client asked for progress. */
  reportProgress(progress: number, total?: number, message?: string): Promise<void>;
  log(level: LogLevel, data: unknown, logger?: string): Promise<void>;
  /** Asks the calling client and waits, in either protocol era. Rejects if the client cannot answer. */
  ask(question: Question): Promise<Record<string, unknown>>;
}

/** The client that sent a request. */
export interface Peer {
  /** Its declared MCP capabilities. */
  clientCapabilities: Record<string, unknown>;
  software?: Software;
}

/** The context, with what only the adapter's own parts need. */
export interface CallContext extends ToolContext, Peer {
  /** From the request's header or the environment. */
  instancePrefix?: string;
  wantsProgress: boolean;
  /** The call came over HTTP, so the user may not be on this machine. */
  isRemote?: boolean;
  /** The request's `_meta`. */
  meta?: Record<string, unknown>;
}

export interface SpoolingPolicy {
  /** Never spool or cut this tool's results. */
  never?: boolean;
  autoDetect?: boolean;
  arrayPaths?: string[];
  maxInlineTokens?: number;
  maxResponseTokens?: number;
  ttlSeconds?: number;
}

/** What a call gave, before spooling and fitting. */
export type Outcome =
  /** Plain data or an envelope. */
  | { kind: "data"; data: unknown }
  /** MCP content, which passes unchanged when it is small. */
  | { kind: "content"; result: McpResult }
  | { kind: "stream"; records: AsyncIterable<unknown> };

/** What the registry holds: an own, a built-in or a wrapped tool, whose name is respelled, never refused. */
export interface Tool extends Named {
  /** It answers when called, but `tools/list` leaves it out. */
  unlisted?: boolean;
  description: string;
  category: string;
  inputSchema: JsonSchema;
  /** The other fields of its MCP definition: `title`, `annotations`, `outputSchema` and any unknown ones. */
  definition?: Record<string, unknown>;
  guide?: string | (() => string | Promise<string>);
  spooling: SpoolingPolicy;
  /** Set for a wrapped tool that pages. */
  paging?: ReadablePaging;
  /** Set where such a tool may be called again and again. */
  allPages?: AllPagesPolicy;
  /** The name of the argument that fills the others from a statement, where it has one. */
  fromSql?: string;
  /** Checks the arguments and gives them as `needsApproval` and `run` take them. Throws a ToolError. */
  parse?(args: Record<string, unknown>): unknown;
  needsApproval?(input: unknown): boolean | Promise<boolean>;
  run(input: unknown, context: CallContext): Promise<Outcome>;
}
