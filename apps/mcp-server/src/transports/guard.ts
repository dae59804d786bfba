import { isIP } from "node:net";
import type { AuthInfo } from "@modelcontextprotocol/server";
import { isLoopback } from "@spindl/contracts";
import type { MCPServerOptions } from "../adapter.js";
import { authFromEnv } from "../auth/auth-options.js";
import { authenticate, metadataResponse } from "../auth/authenticate.js";
import { refusal } from "./routes.js";

export type Access = Pick<MCPServerOptions, "auth" | "allowedHosts" | "allowedOrigins">;

export type Handler = (request: Request, authInfo: AuthInfo | undefined) => Promise<Response>;

/** A listener's own options beat the server's, which beat the environment. */
export function accessOf(server: Access, listener: Access = {}): Access {
  return {
    auth: listener.auth ?? server.auth ?? authFromEnv(),
    allowedHosts: listener.allowedHosts ?? server.allowedHosts,
    allowedOrigins: listener.allowedOrigins ?? server.allowedOrigins,
  };
}

/** With or without a scheme and a port. */
function hostnameOf(text: string): string {
  return URL.parse(text.includes("://") ? text : `http://${text}`)?.hostname ?? "";
}

/**
 * Makes the checks that stand before every route: Host, Origin, then the caller.
 * `exposed` says that other machines may reach it, and `endpoint` is the path that clients are given.
 */
export function createGuard(
  { auth, allowedHosts = [], allowedOrigins = [] }: Access,
  { exposed, endpoint }: { exposed: boolean; endpoint?: string },
): (request: Request, handler: Handler) => Promise<Response> {
  const hosts = [...allowedHosts, ...(auth?.resource ? [auth.resource] : [])].map(hostnameOf);
  const origins = allowedOrigins.map((origin) => {
    const url = URL.parse(origin);
    if (!url?.host) throw new Error(`An allowed origin looks like https://app.example.com, not "${origin}".`);
    return `${url.protocol}//${url.host}`;
  });

  // DNS rebinding needs a name, and gains nothing where the caller must show a token.
  const hostAllowed = (host: string): boolean =>
    isLoopback(host) ||
    (host !== "" && hosts.includes(host)) ||
    (exposed &&
      (isIP(host.replace(/^\[|\]$/g, "")) > 0 || (auth !== undefined && allowedHosts.length === 0)));

  async function admit(request: Request, url: URL, handler: Handler): Promise<Response> {
    if (!auth) return handler(request, undefined);
    const authInfo = await authenticate(auth, request, endpoint ?? url.pathname);
    return authInfo instanceof Response ? authInfo : handler(request, authInfo);
  }

  return async (request, handler) => {
    const url = new URL(request.url);
    const host = hostnameOf(request.headers.get("host") ?? url.host);
    if (!hostAllowed(host)) {
      return refusal(403, `Host "${host}" is not allowed. Add it with --allowed-host or allowedHosts.`);
    }
    const metadata = auth && metadataResponse(auth, url);
    if (metadata) return metadata;

    const origin = request.headers.get("origin");
    if (!origin || !origins.includes(origin)) {
      if (!origin || isLoopback(hostnameOf(origin))) return admit(request, url, handler);
      return refusal(
        403,
        `Origin "${origin}" is not allowed. Add it with --allowed-origin or allowedOrigins.`,
      );
    }
    const preflight = request.method === "OPTIONS";
    const response = preflight ? new Response(null, { status: 204 }) : await admit(request, url, handler);
    const cors = {
      "access-control-allow-origin": origin,
      "access-control-allow-methods": "GET, POST, DELETE",
      "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "",
      "access-control-expose-headers": "mcp-session-id, www-authenticate",
      vary: "origin",
    };
    for (const [name, value] of Object.entries(cors)) response.headers.set(name, value);
    return response;
  };
}
