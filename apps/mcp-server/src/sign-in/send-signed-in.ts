import { computeScopeUnion, extractWWWAuthenticateParams } from "@modelcontextprotocol/client";
import { canRenew, discover } from "./issuer.js";
import { renew } from "./renew.js";
import { SignInNeeded } from "./sign-in-needed.js";
import { readSignIn, type SignIn, whileLocked, writeSignIn } from "./store.js";

/** Sends one request to the server, with this access token if there is one. */
type Send = (token: string | undefined) => Promise<Response>;

/** The stored sign-in, renewed first if its token is about to expire. */
async function currentSignIn(url: string): Promise<SignIn | undefined> {
  const signIn = readSignIn(url);
  const { access, renewAt = Infinity } = signIn?.tokens ?? {};
  if (!signIn || !access || !canRenew(signIn) || Date.now() < renewAt) return signIn;
  // If that fails, the old token may still be good.
  return renew(url, access).catch(() => signIn);
}

/** Tells a server that wants OAuth from one that wants a fixed key. */
async function usesOAuth(url: string, response: Response): Promise<boolean> {
  if (extractWWWAuthenticateParams(response).resourceMetadataUrl) return true;
  const discovery = await discover(url).catch(() => undefined);
  return discovery?.published === true;
}

function noteLackingScope(url: string, scope: string | undefined): Promise<void> {
  return whileLocked(url, async () => {
    const signIn = readSignIn(url);
    const lackingScope = computeScopeUnion(signIn?.lackingScope, scope);
    if (signIn && lackingScope !== signIn.lackingScope) await writeSignIn({ ...signIn, lackingScope });
  });
}

/**
 * Sends a request with the user's stored sign-in, and once more with a renewed token if it is refused.
 * The file is read each time, so that a login or logout takes effect at once. No browser is ever opened.
 */
export async function sendSignedIn(url: string, send: Send): Promise<Response> {
  let signIn = await currentSignIn(url);
  const token = signIn?.tokens?.access;
  let response = await send(token);
  if (response.status === 401 && token) {
    signIn = await renew(url, token);
    if (signIn?.tokens && signIn.tokens.access !== token) {
      await response.body?.cancel();
      response = await send(signIn.tokens.access);
    }
  }
  if (response.status !== 401 && response.status !== 403) return response;

  const { error, scope } = extractWWWAuthenticateParams(response);
  const lacksScope = error === "insufficient_scope";
  if (response.status === 403 && !lacksScope) return response;
  if (!signIn && !(await usesOAuth(url, response))) return response;
  await response.body?.cancel();
  if (!signIn) throw new SignInNeeded(url, "it needs a sign-in", scope);
  if (lacksScope) {
    await noteLackingScope(url, scope);
    const allScopes = computeScopeUnion(signIn.scope, signIn.lackingScope, scope);
    throw new SignInNeeded(url, "it needs more permissions than its sign-in has", allScopes);
  }
  throw new SignInNeeded(
    url,
    canRenew(signIn) ? "it refuses its sign-in's token" : "its sign-in has expired or was revoked",
  );
}
