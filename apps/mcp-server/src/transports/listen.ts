import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { isLoopback, messageOf } from "@spindl/contracts";
import type { Adapter } from "../adapter.js";
import { checkAuthOptions } from "../auth/auth-options.js";
import { log, startLogging } from "../log.js";
import { type Access, accessOf, createGuard } from "./guard.js";
import { type Routes, refusal, type Takeover } from "./routes.js";

/** `auth`, `allowedHosts` and `allowedOrigins` stand in for the server's own. */
export interface ListenOptions extends Access {
  /** 127.0.0.1 by default. */
  host?: string;
  /** 8000 by default; 0 takes a free one. */
  port?: number;
  /** Needed to listen beyond loopback with no `auth`. */
  allowUnauthenticated?: boolean;
}

export interface Address {
  host: string;
  port: number;
  /** What to give to clients. */
  url: string;
}

const ROUTES = {
  http: async (adapter) => ({ "/mcp": (await import("./streamable-http.js")).streamableHttp(adapter) }),
  sse: async (adapter) => (await import("./sse.js")).sseRoutes(adapter),
} satisfies Record<string, (adapter: Adapter) => Promise<Routes>>;

const LISTEN_ERRORS: Record<string, string> = {
  EADDRINUSE: "the port is in use",
  EACCES: "permission was denied",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "the host name is unknown",
};

export async function listen(
  adapter: Adapter,
  kind: keyof typeof ROUTES,
  options: ListenOptions,
): Promise<Address> {
  const { host = "127.0.0.1", port = 8000, allowUnauthenticated } = options;
  const access = accessOf(adapter.options, options);
  if (options.auth) checkAuthOptions(options.auth);
  const exposed = !isLoopback(host);
  if (exposed && !access.auth && !allowUnauthenticated) {
    throw new Error(
      `Refusing to listen on ${host} without auth, as anyone who reaches it could call the tools. Set up auth, or pass --allow-unauthenticated (allowUnauthenticated in code).`,
    );
  }
  startLogging(adapter.settings.logLevel ?? "info");

  const server = createServer({ keepAliveTimeout: 65_000 });
  // Closers run last to first, so this one runs after the routes have ended their streams.
  adapter.onClose(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  const routes: Routes = await ROUTES[kind](adapter);
  const [endpoint] = Object.keys(routes);
  const guard = createGuard(access, { exposed, endpoint });

  async function respond(request: Request, outgoing: ServerResponse): Promise<Response> {
    const path = new URL(request.url).pathname.replace(/\/$/, "");
    if (path === "/healthz") return Response.json({ status: "ok" });
    let takeover: Takeover | undefined;
    const response = await guard(request, async (_, authInfo) => {
      const reply = await routes[path]?.(request, authInfo);
      if (typeof reply !== "function")
        return reply ?? refusal(404, `Nothing is here. MCP is at ${endpoint}.`);
      takeover = reply;
      return new Response(null);
    });
    if (!takeover) return response;
    outgoing.setHeaders(response.headers);
    await takeover(outgoing);
    // Where a Hono app has replaced the global Response, this marker is heeded only once its body has been looked at.
    void RESPONSE_ALREADY_SENT.body;
    return RESPONSE_ALREADY_SENT;
  }
  server.on(
    "request",
    getRequestListener((request, { outgoing }) => respond(request, outgoing as ServerResponse), {
      overrideGlobalObjects: false,
    }),
  );

  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    const reason = LISTEN_ERRORS[error.code ?? ""] ?? messageOf(error);
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}.`);
  });
  const bound = (server.address() as AddressInfo).port;
  const reachable = { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host;
  const url = `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${bound}${endpoint}`;
  log("info", "listening", { url, host, auth: access.auth !== undefined });
  return { host, port: bound, url };
}
