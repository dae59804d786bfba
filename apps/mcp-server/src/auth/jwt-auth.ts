import { messageOf } from "@spindl/contracts";
import type { JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from "jose";
import { type AuthOptions, checkUrl, IssuerUnavailableError } from "./auth-options.js";

export interface JwtAuthOptions extends Pick<AuthOptions, "requiredScopes" | "resource"> {
  /** Exactly as tokens have it in `iss`. */
  issuer: string;
  /** What a token's `aud` must hold, so that one meant for another service is refused. */
  audience: string | string[];
  /** By default, the `jwks_uri` of the issuer's metadata. */
  jwksUrl?: string;
}

async function discoverKeys(issuer: string): Promise<string> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, "");
  for (const url of [
    `${origin}${path}/.well-known/openid-configuration`,
    `${origin}/.well-known/oauth-authorization-server${path}`,
  ]) {
    const response = await fetch(url, { signal: AbortSignal.timeout(5000) });
    const metadata = await response.json().catch(() => undefined);
    if (response.ok && typeof metadata?.jwks_uri === "string") return metadata.jwks_uri;
  }
  throw new Error("its metadata has no jwks_uri");
}

/** Issuers write scopes as `scope` or `scp`, in a text or a list. */
function scopesOf({ scope, scp }: JWTPayload): string[] {
  const scopes = scope ?? scp;
  return (Array.isArray(scopes) ? scopes.map(String) : String(scopes ?? "").split(" ")).filter(Boolean);
}

/** A token need not name its key with `kid`. If the issuer has several that fit, each is tried. */
async function verifiedPayload(
  token: string,
  getKey: JWTVerifyGetKey,
  checks: JWTVerifyOptions,
): Promise<JWTPayload> {
  const { jwtVerify, errors } = await import("jose");
  try {
    return (await jwtVerify(token, getKey, checks)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return (await jwtVerify(token, key, checks)).payload;
      } catch (refusal) {
        if (!(refusal instanceof errors.JWSSignatureVerificationFailed)) throw refusal;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

/**
 * Admits callers with a JWT that the issuer signed for this audience and that has not expired.
 *
 * @example jwtAuth({ issuer: "https://login.example.com", audience: "https://mcp.example.com/mcp" })
 */
export function jwtAuth({ issuer, audience, jwksUrl, ...rest }: JwtAuthOptions): AuthOptions {
  checkUrl("The auth issuer", issuer);
  if (jwksUrl !== undefined) checkUrl("The JWKS URL", jwksUrl);
  if (!audience?.length) throw new Error("An audience is needed to verify JWTs.");

  let keys: JWTVerifyGetKey | undefined;
  const getKey: JWTVerifyGetKey = async (...token) => {
    const { createRemoteJWKSet, errors } = await import("jose");
    try {
      keys ??= createRemoteJWKSet(new URL(jwksUrl ?? (await discoverKeys(issuer))));
      return await keys(...token);
    } catch (error) {
      const tokenFaults = [
        errors.JWKSNoMatchingKey,
        errors.JWKSMultipleMatchingKeys,
        errors.JOSENotSupported,
      ];
      if (tokenFaults.some((fault) => error instanceof fault)) throw error;
      throw new IssuerUnavailableError(`Cannot get the keys of ${issuer}: ${messageOf(error)}`);
    }
  };

  return {
    ...rest,
    authorizationServers: [issuer],
    async verify(token) {
      const checks = { issuer, audience, requiredClaims: ["exp"], clockTolerance: 5 };
      const payload = await verifiedPayload(token, getKey, checks);
      // A token from the client-credentials grant may name only its client.
      const subject = payload.sub ?? payload.client_id;
      if (typeof subject !== "string" || !subject) throw new Error('missing required "sub" claim');
      return { issuer, subject, scopes: scopesOf(payload) };
    },
  };
}
