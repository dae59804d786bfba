import { type ClientFacts, SpoolError, type SpoolerSettings, spoolIdsIn } from "@spindl/contracts";
import {
  type Budget,
  type Budgets,
  type ErrorCode,
  type ErrorOptions,
  reasonOf,
  roomIn,
  type SpoolStore,
} from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";
import type { z } from "zod";
import { mcpContent, type ToolDefinition } from "../define/define-tool.js";
import { fitError } from "../fit/error.js";
import type { FromSqlPolicy } from "../registry/from-sql.js";
import type { ToolRegistry } from "../registry/tool-registry.js";
import { ToolError } from "../reply/errors.js";
import { type CallContext, type McpResult, textResult } from "../tool.js";

/** Groups or distinct values in one reply. */
export const DEFAULT_LIMIT = 50;
export const MAX_LIMIT = 500;

/** Under the minute after which clients give up, so that the model learns why. */
const PATIENCE_SECONDS = 50;
/** A query may wait this long for its turn, where its deadline was set higher than usual. */
const QUEUE_SECONDS = 20;

/** The state of a server that the adapter wraps. */
export interface WrappedServer {
  name: string;
  /** Why it is down. */
  fault?: string;
  instructions?: string;
  /** A client has fetched one of its views, which may now be calling its tools. */
  showedView?: boolean;
  /** Its tools that cannot be served, and why. */
  leftOut?: { name: string; reason: string }[];
}

/** What the built-in tools know of their server. */
export interface Kit {
  registry: ToolRegistry;
  settings: SpoolerSettings;
  budgets: Budgets;
  /** Whether the compact profile is on. */
  compact: boolean;
  client?: ClientFacts;
  servers(): WrappedServer[];
}

/** The wrapped servers that are down, and why. */
export function unavailableOf(kit: Kit): { name: string; reason: string }[] {
  return kit.servers().flatMap(({ name, fault }) => (fault === undefined ? [] : [{ name, reason: fault }]));
}

export interface SpoolerKit extends Kit {
  store: SpoolStore;
  sourceServer: string;
  /** Set where a statement may fill a tool's arguments. */
  fromSql?: FromSqlPolicy;
  storesAll?: boolean;
}

export interface Asking {
  context: CallContext;
  names: PrefixResolver;
  budget: Budget;
}

export type BuiltIn = ToolDefinition<z.ZodType, CallContext>;

interface Specification<Input extends z.ZodType> {
  name: string;
  description: string;
  input: Input;
  guide: string;
  /** Read-only unless given. */
  annotations?: ToolDefinition["annotations"];
  /** The code for a question that the service cannot answer. */
  errorCode?: ErrorCode;
  /** How long the service may take to answer. */
  patienceSeconds?: number;
  /** The reply's text, within the budget. */
  answer(input: z.output<Input>, asking: Asking): string | Promise<string>;
}

const TOOL_FOR = {
  list: "@spooler_list shows the spools there are.",
  sql: "@spooler_sql takes any SELECT.",
};

function fromService(error: SpoolError, own: ErrorCode, names: PrefixResolver): ErrorOptions {
  const { suggestion, see, retry_after_seconds: wait } = error.details;
  const tool = see && names.resolvePlaceholders(TOOL_FOR[see]);
  const refused = ["SPOOLER_UNAVAILABLE", "Ask the user to check this server's SPOOLER_TOKEN."] as const;
  const outcomes: Record<SpoolError["code"], readonly [ErrorCode, string?]> = {
    QUERY_ERROR: [own, tool && [suggestion, tool].filter(Boolean).join(" ")],
    SPOOL_NOT_FOUND: [own, names.resolvePlaceholders(TOOL_FOR.list)],
    SPOOL_EXPIRED: [own, "Call the tool that made it again."],
    SPOOL_CORRUPT: ["INTERNAL_ERROR", "Call the tool that made it again."],
    VALIDATION_ERROR: ["VALIDATION_ERROR"],
    LIMIT_EXCEEDED: ["LIMIT_EXCEEDED", wait === undefined ? undefined : `Try again in ${wait} s.`],
    UNAUTHORIZED: refused,
    FORBIDDEN: refused,
    SPOOLER_UNAVAILABLE: ["SPOOLER_UNAVAILABLE", "Try again shortly."],
    INTERNAL_ERROR: ["INTERNAL_ERROR"],
  };
  const [code, advice = suggestion] = outcomes[error.code] ?? outcomes.INTERNAL_ERROR;
  return { code, retryEligible: error.retryable, suggestion: advice };
}

/** A failed query's error may quote the column names and keys of the spools that it asked. */
async function quotesUntrusted(
  error: unknown,
  kit: Kit | SpoolerKit,
  input: object,
  context: CallContext,
): Promise<boolean> {
  if (!(error instanceof SpoolError && error.code === "QUERY_ERROR" && "store" in kit)) return false;
  const asked = Object.entries(input).flatMap(([key, value]) => {
    if (key === "sql") return spoolIdsIn(value);
    return key.endsWith("spool_id") ? [value] : [];
  });
  return (await Promise.all(asked.map((id) => kit.store.isUntrusted(id, context)))).includes(true);
}

/** Runs the work with a signal that also aborts when the service takes too long. */
export async function withPatience<Value>(
  seconds: number,
  context: CallContext,
  work: (context: CallContext) => Promise<Value>,
): Promise<Value> {
  const limit = new AbortController();
  const cancel = (): void => limit.abort(context.signal.reason);
  const message = `The spool service did not answer within ${seconds} s.`;
  const timer = setTimeout(() => limit.abort(new SpoolError("SPOOLER_UNAVAILABLE", message)), seconds * 1000);
  context.signal.addEventListener("abort", cancel);
  try {
    return await work({ ...context, signal: limit.signal });
  } finally {
    clearTimeout(timer);
    context.signal.removeEventListener("abort", cancel);
  }
}

export function patienceOf({ settings }: Kit): number {
  return Math.max(PATIENCE_SECONDS, settings.querySeconds + QUEUE_SECONDS);
}

/** The reply to a question that failed. `input` is what was asked. */
export async function failureReply(
  error: unknown,
  kit: Kit,
  input: object,
  { context, names, budget }: Asking,
  errorCode: ErrorCode = "QUERY_ERROR",
): Promise<McpResult> {
  if (error instanceof ToolError) return fitError(error.message, error, budget);
  const options =
    error instanceof SpoolError ? fromService(error, errorCode, names) : { code: "INTERNAL_ERROR" };
  return fitError(reasonOf(error), options, budget, await quotesUntrusted(error, kit, input, context));
}

/** A built-in tool is an ordinary one that fits its own replies. */
export function builtIn<Input extends z.ZodType>(kit: Kit, specification: Specification<Input>): BuiltIn {
  const { answer, errorCode, patienceSeconds = patienceOf(kit), ...definition } = specification;
  const budget = roomIn(kit.budgets.reply);
  async function reply(input: z.output<Input>, context: CallContext): Promise<McpResult> {
    const names = kit.registry.names(context.instancePrefix);
    try {
      return textResult(await answer(input, { context, names, budget }));
    } catch (error) {
      return failureReply(error, kit, input as object, { context, names, budget }, errorCode);
    }
  }
  return {
    annotations: { readOnlyHint: true },
    ...definition,
    category: definition.name.startsWith("spooler_") ? "spooler" : "skills",
    neverSpool: true,
    execute: async (input: z.output<Input>, context: CallContext) =>
      mcpContent(await withPatience(patienceSeconds, context, (patient) => reply(input, patient))),
  };
}

/** A request above its maximum is served at the maximum, and a note says so. */
export function clamp(name: string, asked: number, max: number): { size: number; notes: string[] } {
  return {
    size: Math.min(asked, max),
    notes: asked > max ? [`${name} ${asked} was lowered to its maximum, ${max}.`] : [],
  };
}
