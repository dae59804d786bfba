import {
  type AuthInfo,
  bearerAuthChallengeResponse,
  getOAuthProtectedResourceMetadataUrl,
  OAuthError,
  OAuthErrorCode,
} from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import type { Caller } from "@spindl/tool-kit";
import { log } from "../log.js";
import { type AuthOptions, IssuerUnavailableError } from "./auth-options.js";

const METADATA_PATH = "/.well-known/oauth-protected-resource";

/** Answers a request for RFC 9728 metadata, whose path ends in the resource's own. */
export function metadataResponse(auth: AuthOptions, url: URL): Response | undefined {
  if (!auth.authorizationServers?.length || !url.pathname.startsWith(METADATA_PATH)) return undefined;
  const metadata = {
    resource: auth.resource ?? url.origin + url.pathname.slice(METADATA_PATH.length),
    authorization_servers: auth.authorizationServers,
    scopes_supported: auth.requiredScopes,
    bearer_methods_supported: ["header"],
  };
  return Response.json(metadata, { headers: { "access-control-allow-origin": "*" } });
}

/** Gives who sent the request, or the response that refuses it. `endpoint` is the path that clients are given. */
export async function authenticate(
  auth: AuthOptions,
  request: Request,
  endpoint: string,
): Promise<AuthInfo | Response> {
  const { requiredScopes = [] } = auth;
  const token = /^Bearer +(\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  const refuse = (code: OAuthErrorCode, message: string, cause = message): Response => {
    log("warn", "auth.refused", { reason: token ? cause.replaceAll(token, "[token]") : cause });
    const resource = new URL(auth.resource ?? new URL(endpoint, request.url));
    const resourceMetadataUrl = auth.authorizationServers?.length
      ? getOAuthProtectedResourceMetadataUrl(resource)
      : undefined;
    return bearerAuthChallengeResponse(new OAuthError(code, message), {
      requiredScopes,
      resourceMetadataUrl,
    });
  };
  if (!token) return refuse(OAuthErrorCode.InvalidToken, "A bearer token is needed");

  let caller: Caller | undefined;
  let cause: string | undefined;
  try {
    caller = await auth.verify(token);
  } catch (error) {
    cause = messageOf(error);
    if (error instanceof IssuerUnavailableError) {
      log("error", "auth.unavailable", { reason: cause });
      const body = { error: "temporarily_unavailable", error_description: cause };
      return Response.json(body, { status: 503, headers: { "retry-after": "5" } });
    }
  }
  if (!caller?.issuer || !caller.subject) {
    return refuse(OAuthErrorCode.InvalidToken, "The token is not valid here, or has expired", cause);
  }
  const { scopes = [] } = caller;
  const lacking = requiredScopes.filter((scope) => !scopes.includes(scope));
  if (lacking.length > 0) {
    return refuse(OAuthErrorCode.InsufficientScope, `The token lacks the scope ${lacking.join(" ")}`);
  }
  return { token, clientId: caller.subject, scopes, extra: { caller: { ...caller, scopes } } };
}
