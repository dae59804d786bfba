import {
  exchangeAuthorization,
  type OAuthClientInformationMixed,
  OAuthError,
  RegistrationRejectedError,
  registerClient,
  startAuthorization,
  validateAuthorizationResponseIssuer,
} from "@modelcontextprotocol/client";
import { isLoopback } from "@spindl/contracts";
import { VERSION } from "@spindl/core/version";
import { tokensOf, withOfflineAccess } from "./issuer.js";
import { fetchAsClient, fetchOAuth } from "./oauth-fetch.js";
import { listenForRedirect, USUAL_REDIRECT_URI } from "./redirect-listener.js";
import type { Issuer, SignIn } from "./store.js";

/** How a login reaches the person who runs it. */
export interface Terminal {
  /** Sends the user to the issuer's sign-in page. */
  visit(address: string): Promise<void>;
  tell(text: string): void;
}

export interface Authorization
  extends Pick<SignIn, "issuer" | "resource" | "scope" | "redirectUri" | "assumePkce"> {
  /** Without one, spindl registers itself. */
  client?: OAuthClientInformationMixed;
}

export function isSecure(url: string): boolean {
  const { protocol, hostname } = new URL(url);
  return protocol === "https:" || (protocol === "http:" && isLoopback(hostname));
}

function howToGetClient({ metadata }: Issuer): string {
  if (!metadata)
    return "It publishes no OAuth metadata. If it takes a fixed key, pass that with wrap --header";
  const register = `Register an app there with the redirect URI ${USUAL_REDIRECT_URI}, and pass its --client-id, with --client-secret if it has one`;
  const document = ". It also takes the HTTPS address of a client ID metadata document as --client-id";
  return metadata.client_id_metadata_document_supported ? register + document : register;
}

/**
 * Each login registers anew. An issuer that has forgotten a client shows an error in the browser and never redirects,
 * so a stale registration could not be noticed from here.
 */
async function register(issuer: Issuer, redirectUri: string, scope?: string) {
  const { url, metadata } = issuer;
  if (metadata && !metadata.registration_endpoint) {
    throw new Error(`${url} does not let clients register themselves. ${howToGetClient(issuer)}`);
  }
  const methods = metadata?.token_endpoint_auth_methods_supported ?? ["none"];
  const refreshes = metadata?.grant_types_supported?.includes("refresh_token") ?? true;
  const clientMetadata = {
    client_name: "spindl",
    software_version: VERSION,
    application_type: "native",
    redirect_uris: [redirectUri],
    response_types: ["code"],
    grant_types: refreshes ? ["authorization_code", "refresh_token"] : ["authorization_code"],
    token_endpoint_auth_method: ["none", "client_secret_basic", "client_secret_post"].find((method) =>
      methods.includes(method),
    ),
  };
  return registerClient(url, { metadata, clientMetadata, scope, fetchFn: fetchOAuth }).catch((error) => {
    if (!(error instanceof RegistrationRejectedError)) throw error;
    const answer = `HTTP ${error.status} ${error.body.slice(0, 200)}`.trim();
    throw new Error(`${url} refused to register spindl (${answer}). ${howToGetClient(issuer)}`);
  });
}

/** MCP demands this check, which the SDK skips when the list is absent. Gives the metadata for the SDK. */
function checkPkce({ url, metadata }: Issuer, assumed = false): Issuer["metadata"] {
  const methods = metadata?.code_challenge_methods_supported ?? [];
  if (!metadata || methods.includes("S256")) return metadata;
  if (assumed && methods.length === 0) return { ...metadata, code_challenge_methods_supported: ["S256"] };
  const insist = methods.length === 0 ? ". If you know that it does, pass --assume-pkce" : "";
  throw new Error(
    `${url} does not say that it supports PKCE with S256, without which a sign-in is not safe${insist}`,
  );
}

/** The authorization code flow with PKCE. Its verifier stays in this process, where no other login can touch it. */
export async function authorize(
  { issuer, resource, ...given }: Authorization,
  terminal: Terminal,
): Promise<Pick<SignIn, "client" | "tokens">> {
  const { url } = issuer;
  const metadata = checkPkce(issuer, given.assumePkce);
  const scope = withOfflineAccess(given.scope, issuer);
  const listener = await listenForRedirect(given.redirectUri);
  try {
    const { redirectUri, state } = listener;
    if (given.client && redirectUri !== (given.redirectUri ?? USUAL_REDIRECT_URI)) {
      terminal.tell(
        `The port of ${USUAL_REDIRECT_URI} is busy, so ${redirectUri} is used. If the sign-in page refuses that, free the port and try again.`,
      );
    }
    const client = given.client ?? (await register(issuer, redirectUri, scope));
    const common = { metadata, clientInformation: client, resource };
    const { authorizationUrl, codeVerifier } = await startAuthorization(url, {
      ...common,
      redirectUrl: redirectUri,
      scope,
      state,
    });
    if (!isSecure(authorizationUrl.href)) throw new Error(`the sign-in page of ${url} does not use HTTPS`);
    await terminal.visit(authorizationUrl.href);

    const answer = await listener.receive(terminal.tell);
    const iss = answer.get("iss") ?? undefined;
    // Before an error is shown too, as one from another issuer must not be believed.
    validateAuthorizationResponseIssuer({
      iss,
      expectedIssuer: metadata?.issuer,
      issParameterSupported: metadata?.authorization_response_iss_parameter_supported === true,
    });
    const error = answer.get("error");
    if (error) throw new OAuthError(error, answer.get("error_description") ?? "");
    const tokens = await exchangeAuthorization(url, {
      ...common,
      authorizationCode: answer.get("code") ?? "",
      iss,
      codeVerifier,
      redirectUri,
      fetchFn: fetchAsClient(client),
    });
    return { client, tokens: tokensOf(tokens) };
  } finally {
    listener.close();
  }
}
