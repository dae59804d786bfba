import { requireRole, spoolRouter, toTrpcError } from "@spindl/contracts/router";
import { getTRPCErrorShape } from "@trpc/server";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { getHTTPStatusCodeFromError } from "@trpc/server/http";
import { type Context, Hono } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Service } from "../spools/service.js";
import { spoolsFor } from "../spools/spools-for.js";
import { dashboard } from "./dashboard.js";
import { exportRoute } from "./export-route.js";
import { checkHost, checkOrigin, limitBody } from "./guards.js";
import { beginCall, type Env, noteError, trackRequests } from "./request-state.js";

const MAX_BATCH_CALLS = 50;

function trpcRoute(c: Context<Env>): Promise<Response> {
  return fetchRequestHandler({
    endpoint: "/trpc",
    req: c.req.raw,
    router: spoolRouter,
    allowMethodOverride: true,
    maxBatchSize: MAX_BATCH_CALLS,
    createContext: () => ({
      async authenticate() {
        const call = await beginCall(c);
        return { role: call.caller.role, spools: spoolsFor(call) };
      },
    }),
    onError: ({ error }) => noteError(c, error),
  });
}

async function metricsRoute(c: Context<Env>): Promise<Response> {
  const { service, caller } = await beginCall(c);
  // Metrics span all workspaces.
  requireRole(caller.role, "admin", "/metrics");
  const { registry } = service.metrics;
  return c.text(await registry.metrics(), 200, { "content-type": registry.contentType });
}

/** Under /trpc an error has tRPC's shape, even if it arose before the router. */
function errorResponse(thrown: Error, c: Context<Env>): Response {
  const spoolError = noteError(c, thrown);
  const error = toTrpcError(spoolError);
  const unknown = { type: "unknown", path: undefined, input: undefined, ctx: undefined } as const;
  const shape = c.req.path.startsWith("/trpc/")
    ? getTRPCErrorShape({ config: spoolRouter._def._config, error, ...unknown })
    : spoolError.toJSON();
  return c.json({ error: shape }, getHTTPStatusCodeFromError(error) as ContentfulStatusCode);
}

export function createApp(service: Service, boundTo: string): Hono<Env> {
  const { allowedHosts, allowedOrigins } = service.settings;
  return new Hono<Env>()
    .use(trackRequests(service), checkHost(boundTo, allowedHosts), checkOrigin(allowedOrigins))
    .all("/trpc/*", limitBody(), trpcRoute)
    .on(["GET", "POST"], "/export", limitBody(), exportRoute)
    .get("/metrics", metricsRoute)
    .get("/healthz", (c) => service.catalog.linkKey().then(() => c.json({ status: "ok" })))
    .get("/livez", (c) => c.json({ status: "ok" }))
    .get("/*", ...dashboard())
    .onError(errorResponse);
}
