import { setMaxListeners } from "node:events";
import type { HttpBindings } from "@hono/node-server";
import { SpoolError } from "@spindl/contracts";
import { spoolRouter, toSpoolError } from "@spindl/contracts/router";
import type { Context, MiddlewareHandler } from "hono";
import { type Caller, type Claims, claimsOf } from "../access/identify.js";
import type { Service, ServiceCall } from "../spools/service.js";

/** What becomes known of one HTTP request while it is handled. */
interface RequestState {
  service: Service;
  caller?: Caller;
  touched: Set<string>;
  error?: SpoolError;
  /** Resolves once its work is done and its response is over, be it an export or a subscription. */
  ended: Promise<void>;
  signal: AbortSignal;
}

export interface Env {
  Bindings: HttpBindings;
  Variables: { state: RequestState };
}

/** Identifies the caller and counts the call against their limits. Every data route begins here. */
export async function beginCall(
  c: Context<Env>,
  claims: Claims = claimsOf(c.req.raw.headers),
): Promise<ServiceCall> {
  const state = c.get("state");
  const { service, touched, signal } = state;
  const caller = await service.identify(claims);
  state.caller = caller;
  service.throttle(caller, state.ended);
  return { service, caller, touched, signal };
}

/** Gives an error its code, and logs the cause where the fault is the service's. */
export function noteError(c: Context<Env>, thrown: unknown): SpoolError {
  const state = c.get("state");
  state.error = toSpoolError(thrown);
  const { code, details } = state.error;
  if (code === "INTERNAL_ERROR" || code === "SPOOL_CORRUPT" || details.limit === "disk") {
    state.service.log.error({ err: thrown, spools: [...state.touched] }, "a request failed");
  }
  return state.error;
}

/** Routes are named from a fixed list, so that neither a link nor a caller's text reaches logs and metrics. */
const ROUTES = new Map<string, string>([
  ...Object.keys(spoolRouter._def.procedures).map((name) => [`/trpc/${name}`, name] as const),
  ...["export", "metrics"].map((name) => [`/${name}`, name] as const),
]);
const MAX_LOGGED_SPOOLS = 20;

/** Logs and measures each call: who made it and which spools it reached, but not what it asked or got. */
export function trackRequests(service: Service): MiddlewareHandler<Env> {
  return async (c, next) => {
    const started = performance.now();
    const closed = new Promise<void>((resolve) => c.env.outgoing.once("close", resolve));
    const cancel = new AbortController();
    // Each call of a batch listens.
    setMaxListeners(0, cancel.signal);
    void closed.then(() => {
      if (!c.env.outgoing.writableFinished)
        cancel.abort(new SpoolError("SPOOLER_UNAVAILABLE", "The request was cancelled."));
    });
    let finish = (): void => undefined;
    const ended = new Promise<void>((resolve) => {
      finish = () => resolve(closed);
    });
    const state: RequestState = { service, touched: new Set(), ended, signal: cancel.signal };
    c.set("state", state);
    await next().finally(finish);

    const { caller, touched, error } = state;
    if (!caller && !error) return;
    const retryAfter = error?.details.retry_after_seconds;
    if (retryAfter !== undefined) c.header("retry-after", String(retryAfter));
    if (error?.code === "UNAUTHORIZED") c.header("www-authenticate", "Bearer");

    const route = ROUTES.get(c.req.path) ?? "other";
    const elapsed = performance.now() - started;
    service.metrics.latency.observe({ route }, elapsed / 1000);
    if (error) service.metrics.errors.inc({ route, code: error.code });
    const line = {
      route,
      status: c.res.status,
      error: error?.code,
      limit: error?.details.limit,
      token_name: caller?.name,
      workspace: caller?.workspace,
      owner: caller?.owner ? JSON.parse(caller.owner) : undefined,
      all_owners: caller?.allOwners || undefined,
      via: caller?.via ?? undefined,
      spools: [...touched].slice(0, MAX_LOGGED_SPOOLS),
      duration_ms: Math.round(elapsed * 10) / 10,
    };
    service.log.info(line, "call");
  };
}
