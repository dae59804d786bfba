import { initTRPC, TRPCError, tracked } from "@trpc/server";
import { octetInputParser } from "@trpc/server/http";
import * as z from "zod";
import { toDotPath } from "zod/v4/core";
import { SPOOL_ERROR_CODES, SpoolError } from "./errors.js";
import { ROLES, type Role, type SpoolEvent } from "./replies.js";
import * as request from "./requests.js";
import type { Spools } from "./spools.js";
import { transformer } from "./transformer.js";
import { splitUpload } from "./upload.js";

/** Tells a subscriber that it is live, and gives it an id to resume from even if no event follows. */
export type Bookmark = Pick<SpoolEvent, "id">;

export interface ServedSpools extends Omit<Spools<"output">, "events"> {
  events(...args: Parameters<Spools<"output">["events"]>): AsyncIterable<SpoolEvent | Bookmark>;
}

export interface RouterContext {
  /** Identifies the caller, or throws a SpoolError. */
  authenticate(): Promise<{ role: Role; spools: ServedSpools }>;
}

function describeIssue({ path, message }: z.core.$ZodIssue): string {
  return path.length > 0 ? `${toDotPath(path)}: ${message}.` : `${message}.`;
}

/** Gives any error a code. The text of an unexpected one stays on the server. */
export function toSpoolError(error: unknown): SpoolError {
  const cause = error instanceof TRPCError ? error.cause : error;
  if (cause instanceof SpoolError) return cause;
  if (cause instanceof z.ZodError)
    return new SpoolError("VALIDATION_ERROR", cause.issues.map(describeIssue).join(" "));
  if (!(error instanceof TRPCError) || error.code === "INTERNAL_SERVER_ERROR") {
    return new SpoolError("INTERNAL_ERROR", "The spool service failed. Its log has the cause.");
  }
  return new SpoolError(
    error.code === "PAYLOAD_TOO_LARGE" ? "LIMIT_EXCEEDED" : "VALIDATION_ERROR",
    error.message,
  );
}

/** The error as tRPC throws it, which decides its HTTP status. */
export function toTrpcError(cause: SpoolError): TRPCError {
  const waitingHelps = cause.code === "LIMIT_EXCEEDED" && cause.retryable;
  return new TRPCError({ code: waitingHelps ? "TOO_MANY_REQUESTS" : SPOOL_ERROR_CODES[cause.code], cause });
}

export function requireRole(role: Role, needed: Role, action: string): void {
  if (ROLES.indexOf(role) >= ROLES.indexOf(needed)) return;
  throw new SpoolError("FORBIDDEN", `${action} needs a token with the ${needed} role; this one has ${role}.`);
}

const t = initTRPC.context<RouterContext>().create({
  transformer,
  isDev: false,
  sse: { ping: { enabled: true, intervalMs: 15_000 } },
  errorFormatter({ shape, error }) {
    const spool = toSpoolError(error).toJSON();
    return { ...shape, message: spool.message, data: { ...shape.data, spool } };
  },
});

const coded = t.procedure.use(async ({ next }) => {
  const result = await next();
  if (result.ok) return result;
  const { cause } = result.error;
  if (cause instanceof z.ZodError || cause instanceof SpoolError) throw toTrpcError(toSpoolError(cause));
  return result;
});

const needing = (needed: Role) =>
  coded.use(async ({ ctx, path, next }) => {
    const { role, spools } = await ctx.authenticate();
    requireRole(role, needed, path);
    return next({ ctx: { spools } });
  });

const reading = needing("read");
const writing = needing("write");

export const spoolRouter = t.router({
  create: writing.input(octetInputParser).mutation(async ({ ctx, input, signal }) => {
    const upload = await splitUpload(input);
    return ctx.spools.create(request.createRequest.parse(upload.request), upload.body, { signal });
  }),
  list: reading.input(request.listRequest.prefault({})).query(({ ctx, input }) => ctx.spools.list(input)),
  describe: reading.input(request.describeRequest).query(({ ctx, input }) => ctx.spools.describe(input)),
  query: reading.input(request.queryRequest).query(({ ctx, input }) => ctx.spools.query(input)),
  aggregate: reading.input(request.aggregateRequest).query(({ ctx, input }) => ctx.spools.aggregate(input)),
  distinct: reading.input(request.distinctRequest).query(({ ctx, input }) => ctx.spools.distinct(input)),
  histogram: reading.input(request.histogramRequest).query(({ ctx, input }) => ctx.spools.histogram(input)),
  read: reading.input(request.readRequest).query(({ ctx, input }) => ctx.spools.read(input)),
  sql: reading.input(request.sqlRequest).query(({ ctx, input }) => ctx.spools.sql(input)),
  save: writing.input(request.saveRequest).mutation(({ ctx, input }) => ctx.spools.save(input)),
  join: writing.input(request.joinRequest).mutation(({ ctx, input }) => ctx.spools.join(input)),
  retain: writing.input(request.retainRequest).mutation(({ ctx, input }) => ctx.spools.retain(input)),
  delete: writing.input(request.spoolRequest).mutation(({ ctx, input }) => ctx.spools.delete(input)),
  link: reading.input(request.anyLinkRequest).mutation(({ ctx, input }) => ctx.spools.link(input)),
  usage: reading.input(request.usageRequest.prefault({})).query(({ ctx, input }) => ctx.spools.usage(input)),
  whoami: reading.query(({ ctx }) => ctx.spools.whoami()),
  events: reading.input(request.eventsRequest.prefault({})).subscription(async function* ({
    ctx,
    input,
    signal,
  }) {
    for await (const event of ctx.spools.events(input, { signal })) {
      yield tracked(event.id, "type" in event ? event : null);
    }
  }),
});

export type SpoolRouter = typeof spoolRouter;
