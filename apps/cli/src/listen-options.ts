import { readFileSync } from "node:fs";
import { messageOf } from "@spindl/contracts";
import { createTokenFileIfMissing } from "@spindl/contracts/token-file";
import { type AuthOptions, bearerAuth } from "@spindl/mcp-server/auth/auth-options";
import { jwtAuth } from "@spindl/mcp-server/auth/jwt-auth";
import type { ListenOptions } from "@spindl/mcp-server/transports/listen";
import type { ServingFlags } from "./serving-flags.js";

function readToken(file: string, create = false): string {
  try {
    if (create) createTokenFileIfMissing(file);
    return readFileSync(file, "utf8").trim();
  } catch (error) {
    throw new Error(`Cannot read --auth-token-file: ${messageOf(error)}`);
  }
}

function authOf(flags: ServingFlags): AuthOptions | undefined {
  const { authIssuer: issuer, authAudience: audience, authJwksUrl: jwksUrl, authResource: resource } = flags;
  const requiredScopes = flags.authScope?.flatMap((scopes) => scopes.split(" ")).filter(Boolean);
  const { authTokenFile: file, createAuthToken: create } = flags;
  if (create && file === undefined) throw new Error("--create-auth-token needs --auth-token-file.");
  if (issuer !== undefined) {
    if (!audience) throw new Error("--auth-issuer needs --auth-audience.");
    return jwtAuth({ issuer, audience, jwksUrl, requiredScopes, resource });
  }
  if (audience || jwksUrl || requiredScopes || resource) {
    throw new Error("--auth-audience, --auth-jwks-url, --auth-scope and --auth-resource need --auth-issuer.");
  }
  const token = file === undefined ? flags.authToken : readToken(file, create);
  return token === undefined ? undefined : bearerAuth(token);
}

export function listenOptions(flags: ServingFlags): ListenOptions {
  const { host, port, allowUnauthenticated } = flags;
  const { allowedHost: allowedHosts, allowedOrigin: allowedOrigins } = flags;
  return { host, port, allowUnauthenticated, allowedHosts, allowedOrigins, auth: authOf(flags) };
}
