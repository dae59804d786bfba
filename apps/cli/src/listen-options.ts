import { readFileSync } from "node:fs";
import { messageOf } from "@spindl/contracts";
import { type AuthOptions, bearerAuth } from "@spindl/mcp-server/auth/auth-options";
import { jwtAuth } from "@spindl/mcp-server/auth/jwt-auth";
import type { ListenOptions } from "@spindl/mcp-server/transports/listen";
import type { ServingFlags } from "./serving-flags.js";

function readToken(file: string): string {
  try {
    return readFileSync(file, "utf8").trim();
  } catch (error) {
    throw new Error(`Cannot read --auth-token-file: ${messageOf(error)}`);
  }
}

function authOf(flags: ServingFlags): AuthOptions | undefined {
  const { authIssuer: issuer, authAudience: audience, authJwksUrl: jwksUrl, authResource: resource } = flags;
  const requiredScopes = flags.authScope?.flatMap((scopes) => scopes.split(" ")).filter(Boolean);
  if (issuer !== undefined) {
    if (!audience) throw new Error("--auth-issuer needs --auth-audience.");
    return jwtAuth({ issuer, audience, jwksUrl, requiredScopes, resource });
  }
  if (audience || jwksUrl || requiredScopes || resource) {
    throw new Error("--auth-audience, --auth-jwks-url, --auth-scope and --auth-resource need --auth-issuer.");
  }
  const token = flags.authTokenFile === undefined ? flags.authToken : readToken(flags.authTokenFile);
  return token === undefined ? undefined : bearerAuth(token);
}

export function listenOptions(flags: ServingFlags): ListenOptions {
  const { host, port, allowUnauthenticated } = flags;
  const { allowedHost: allowedHosts, allowedOrigin: allowedOrigins } = flags;
  return { host, port, allowUnauthenticated, allowedHosts, allowedOrigins, auth: authOf(flags) };
}
