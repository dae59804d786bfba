// The requests that spindl sends to an authorization server. None carries a header that was meant for the MCP server.
import {
  assertSecureTokenEndpoint,
  ClientCredentialsProvider,
  checkResourceAllowed,
  discoverOAuthServerInfo,
  fetchToken,
  OAuthError,
  type OAuthTokens,
  refreshAuthorization,
  selectClientAuthMethod,
} from "@modelcontextprotocol/client";
import { fetchAsClient, fetchOAuth } from "./oauth-fetch.js";
import { type Issuer, type SignIn, serverAddress, type Tokens } from "./store.js";

/** A token is renewed this long before it expires, or after nine tenths of a shorter life. */
const EARLY_MS = 60_000;

export interface Discovery {
  issuer: Issuer;
  resource: string;
  /** What the server says that it can use. */
  scope?: string;
  /** Whether the server or its issuer publishes any OAuth metadata. */
  published: boolean;
}

/** Finds out who issues a server's tokens. `resourceMetadataUrl` is from the server's challenge. */
export async function discover(url: string, resourceMetadataUrl?: URL): Promise<Discovery> {
  const address = serverAddress(url);
  const found = await discoverOAuthServerInfo(address, { resourceMetadataUrl, fetchFn: fetchOAuth });
  const { authorizationServerUrl, authorizationServerMetadata: metadata, resourceMetadata } = found;
  const resource = resourceMetadata?.resource ?? address;
  // Otherwise a server could have the user fetch it a token for another one.
  if (!checkResourceAllowed({ requestedResource: address, configuredResource: resource })) {
    throw new Error(`its OAuth metadata is for another server, ${JSON.stringify(resource)}`);
  }
  return {
    issuer: { url: authorizationServerUrl, metadata },
    resource,
    scope: resourceMetadata?.scopes_supported?.join(" "),
    published: resourceMetadata !== undefined || metadata !== undefined,
  };
}

export function tokensOf({ access_token, refresh_token, expires_in }: OAuthTokens): Tokens {
  const tokens = { access: access_token, refresh: refresh_token };
  if (!expires_in) return tokens;
  const lifeMs = expires_in * 1000;
  return { ...tokens, renewAt: Date.now() + lifeMs - Math.min(EARLY_MS, lifeMs / 10) };
}

export function canRenew({ grant, tokens }: SignIn): boolean {
  return tokens !== undefined && (grant === "client_credentials" || tokens.refresh !== undefined);
}

/** Some issuers give a refresh token only for this scope. */
export function withOfflineAccess(scope: string | undefined, { metadata }: Issuer): string | undefined {
  const offered = metadata?.scopes_supported?.includes("offline_access");
  return scope && offered && !scope.split(" ").includes("offline_access") ? `${scope} offline_access` : scope;
}

/** By RFC 8707's code, or by the words or numbers with which Microsoft Entra refuses the parameter. */
export function refusesResource(error: unknown): boolean {
  if (!(error instanceof OAuthError)) return false;
  return (
    error.code === "invalid_target" ||
    /AADSTS(901002|9010010)\b|\bresource\W* (request )?parameter/i.test(error.message)
  );
}

function mayRefuseScope(error: unknown): boolean {
  if (!(error instanceof OAuthError) || refusesResource(error)) return false;
  return ["invalid_scope", "invalid_request"].includes(error.code) || /\bscopes?\b/i.test(error.message);
}

/** Gets tokens with no help from the user: by the refresh token, or else by the client's own credentials. */
export async function requestTokens({ issuer, client, resource, scope, ...signIn }: SignIn): Promise<Tokens> {
  const common = { metadata: issuer.metadata, resource, fetchFn: fetchAsClient(client) };
  if (signIn.grant === "authorization_code") {
    const refreshToken = signIn.tokens?.refresh ?? "";
    const refresh = (asked?: string): Promise<OAuthTokens> =>
      refreshAuthorization(issuer.url, { ...common, clientInformation: client, refreshToken, scope: asked });
    // Entra needs the scope of the login again. An issuer that granted only a part of it refuses that (RFC 6749, 6).
    const tokens = await refresh(withOfflineAccess(scope, issuer)).catch((error: unknown) => {
      if (scope && mayRefuseScope(error)) return refresh();
      throw error;
    });
    return tokensOf(tokens);
  }
  const provider = new ClientCredentialsProvider({
    clientId: client.client_id,
    clientSecret: client.client_secret ?? "",
    expectedIssuer: issuer.metadata?.issuer ?? issuer.url,
  });
  return tokensOf(await fetchToken(provider, issuer.url, { ...common, scope }));
}

/** Revokes the tokens (RFC 7009). False if the issuer offers no way to. */
export async function revokeTokens({ issuer: { metadata }, client, tokens }: SignIn): Promise<boolean> {
  const endpoint = metadata && "revocation_endpoint" in metadata && metadata.revocation_endpoint;
  if (typeof endpoint !== "string") return false;
  const { client_id, client_secret = "" } = client;
  const method = selectClientAuthMethod(client, metadata?.token_endpoint_auth_methods_supported ?? []);
  const basic = method === "client_secret_basic";
  const credentials = { client_id, ...(method === "client_secret_post" && { client_secret }) };

  const revoke = async (token: string | undefined, token_type_hint: string): Promise<void> => {
    if (token === undefined) return;
    const response = await fetchAsClient(client)(assertSecureTokenEndpoint(endpoint), {
      method: "POST",
      redirect: "error",
      headers: basic ? { authorization: `Basic ${btoa(`${client_id}:${client_secret}`)}` } : {},
      body: new URLSearchParams({ token, token_type_hint, ...(!basic && credentials) }),
    });
    // An issuer need not be able to revoke access tokens, which soon expire.
    const unsupported = (await response.text()).includes("unsupported_token_type");
    if (!response.ok && !unsupported) throw new Error(`it answered HTTP ${response.status}`);
  };
  await revoke(tokens?.refresh, "refresh_token");
  await revoke(tokens?.access, "access_token");
  return true;
}
