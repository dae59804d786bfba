import { computeScopeUnion, extractWWWAuthenticateParams } from "@modelcontextprotocol/client";
import { authorize, isSecure, type Terminal } from "./authorize.js";
import { discover, requestTokens } from "./issuer.js";
import { fetchInTime } from "./oauth-fetch.js";
import { type Issuer, readSignIn, type SignIn, serverAddress, whileLocked, writeSignIn } from "./store.js";

export interface LoginOptions {
  clientId?: string;
  clientSecret?: string;
  /** Signs in as the client itself, with no person and no browser. */
  clientCredentials?: boolean;
  /** In place of what the server and the last login ask for. */
  scope?: string;
  redirectUri?: string;
  /** False leaves out the `resource` parameter, for an issuer that refuses it. */
  resource?: boolean;
  assumePkce?: boolean;
}

/** The server's refusal of a request with no token, which says where and for what to sign in. */
async function challengeOf(url: string): Promise<Response | undefined> {
  const headers = { accept: "application/json, text/event-stream", "content-type": "application/json" };
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" });
  // An SSE server may guard only its GET.
  for (const request of [{ method: "POST", body }, { method: "GET" }]) {
    const response = await fetchInTime(url, { ...request, headers });
    await response.body?.cancel();
    if (response.status === 401) return response;
  }
  return undefined;
}

/** A client that the user named is used again. */
function rememberedOptions(earlier: SignIn | undefined): LoginOptions {
  if (!earlier?.clientGiven) return {};
  return {
    clientId: earlier.client.client_id,
    clientSecret: earlier.client.client_secret,
    clientCredentials: earlier.grant === "client_credentials",
    redirectUri: earlier.redirectUri,
  };
}

function servesOnlyServices({ metadata }: Issuer): boolean {
  const grants = metadata?.grant_types_supported ?? [];
  return grants.includes("client_credentials") && !grants.includes("authorization_code");
}

/** Signs in to an MCP server and stores the sign-in. An earlier one stays until this one has succeeded. */
export async function login(url: string, given: LoginOptions, terminal: Terminal): Promise<SignIn> {
  if (!isSecure(url)) throw new Error("a token would travel in the clear. Use its https:// address");
  const challenge = await challengeOf(url);
  const demanded = challenge && extractWWWAuthenticateParams(challenge);
  const { issuer, resource, published, ...offered } = await discover(url, demanded?.resourceMetadataUrl);
  if (!challenge && !published) throw new Error("it does not ask for a sign-in. Check the address");
  if (!isSecure(issuer.url)) throw new Error(`its issuer, ${issuer.url}, does not use HTTPS`);

  const stored = readSignIn(url);
  // If the server has moved to another issuer, that one must not be shown the old one's client.
  const earlier = stored?.issuer.url === issuer.url ? stored : undefined;
  const options = given.clientId ? given : { ...rememberedOptions(earlier), ...given };
  const { clientId, clientSecret, redirectUri } = options;
  if (clientSecret && !clientId) throw new Error("a client secret needs its --client-id");
  const client = clientId ? { client_id: clientId, client_secret: clientSecret } : undefined;
  const scope =
    options.scope ??
    computeScopeUnion(earlier?.scope, earlier?.lackingScope, demanded?.scope) ??
    offered.scope;
  // `--no-resource` and `--assume-pkce` hold until a logout, as the login that an adapter suggests has neither.
  const sendsResource = given.resource !== false && (!earlier || earlier.resource !== undefined);
  const common = {
    server: serverAddress(url),
    since: new Date().toISOString(),
    issuer,
    resource: sendsResource ? resource : undefined,
    assumePkce: given.assumePkce ?? earlier?.assumePkce,
    scope,
    redirectUri,
    clientGiven: client !== undefined,
  };

  let signIn: SignIn;
  if (options.clientCredentials || servesOnlyServices(issuer)) {
    if (!client?.client_secret) throw new Error("client credentials need --client-id and --client-secret");
    signIn = { ...common, grant: "client_credentials", client };
    signIn.tokens = await requestTokens(signIn);
  } else {
    const authorized = await authorize({ ...common, client }, terminal);
    signIn = { ...common, grant: "authorization_code", ...authorized };
  }
  await whileLocked(url, () => writeSignIn(signIn));
  return signIn;
}
