import { createHash, scryptSync, timingSafeEqual } from "node:crypto";
import { messageOf } from "@spindl/contracts";
import type { Caller } from "@spindl/tool-kit";

/** How an HTTP or SSE adapter knows its callers. */
export interface AuthOptions {
  /** Gives the caller that a bearer token stands for. To refuse the token, it gives nothing or throws. */
  verify(token: string): Caller | undefined | Promise<Caller | undefined>;
  /** A caller who lacks one of these is refused with 403. */
  requiredScopes?: string[];
  /** Where clients get tokens. With these, the adapter serves RFC 9728 metadata. */
  authorizationServers?: string[];
  /** The adapter's public URL, such as `https://mcp.example.com/mcp`. By default, the one in the request. */
  resource?: string;
}

/** The token could not be checked, so it is neither good nor bad. */
export class IssuerUnavailableError extends Error {}

export function checkUrl(name: string, value: string): void {
  if (/^https?:\/\//.test(value) && URL.canParse(value)) return;
  throw new Error(`${name} must be an http or https address, not "${value}".`);
}

export function checkAuthOptions({ verify, resource, authorizationServers = [] }: AuthOptions): void {
  if (typeof verify !== "function") throw new Error("auth.verify must be a function.");
  if (resource !== undefined) checkUrl("The auth resource", resource);
  for (const server of authorizationServers) checkUrl("An authorization server", server);
}

/**
 * Admits whoever holds one secret. They all count as one caller, on every adapter that has the same secret.
 *
 * @example new MCPServer({ prefix: "secops", auth: bearerAuth(process.env.SECOPS_TOKEN) })
 */
export function bearerAuth(secret: string | undefined): AuthOptions {
  if (!secret || /\s/.test(secret)) throw new Error("The bearer token must not be empty or hold spaces.");
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  const expected = digest(secret);
  // The subject shows in logs, so it comes from a slow hash.
  const subject = scryptSync(secret, "spindl:bearer", 12).toString("hex");
  return {
    verify: (token) =>
      timingSafeEqual(digest(token), expected) ? { issuer: "spindl:bearer", subject, scopes: [] } : undefined,
  };
}

/** For an adapter that has no auth from code or flags. An empty variable is refused, not taken for none. */
export function authFromEnv(): AuthOptions | undefined {
  const secret = process.env.SPINDL_AUTH_TOKEN;
  try {
    return secret === undefined ? undefined : bearerAuth(secret.trim());
  } catch (error) {
    throw new Error(`Cannot use SPINDL_AUTH_TOKEN. ${messageOf(error)}`);
  }
}
