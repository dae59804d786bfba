import { OAuthError } from "@modelcontextprotocol/client";
import { canRenew, refusesResource, requestTokens } from "./issuer.js";
import { loginCommand } from "./sign-in-needed.js";
import { readSignIn, type SignIn, whileLocked, writeSignIn } from "./store.js";

/** The issuer's answers that asking again cannot change. */
const FINAL = ["invalid_grant", "invalid_client", "unauthorized_client"];

/** By the access token that is being replaced, so that the calls of one process share a renewal. */
const renewals = new Map<string, Promise<SignIn | undefined>>();

/** The issuer is down or busy. The sign-in is kept, and the next request tries again. */
export class RenewalFailed extends Error {
  override readonly name = "RenewalFailed";

  /** Only the code of an issuer's error is told, as its text may quote a token. */
  constructor({ server, issuer, resource }: SignIn, error: unknown) {
    const code = error instanceof OAuthError && /^[a-z_]{1,40}$/.test(error.code) && error.code;
    const why = code ? `answered ${code}` : "gave no usable answer";
    const next =
      resource && refusesResource(error)
        ? `It refuses the resource parameter, so run: ${loginCommand(server)} --no-resource`
        : `If that lasts, run: ${loginCommand(server)}`;
    super(`its sign-in could not be renewed, as ${new URL(issuer.url).origin} ${why}. ${next}`);
  }
}

async function renewUnlessDone(url: string, stale: string): Promise<SignIn | undefined> {
  const signIn = readSignIn(url);
  // Another process may have renewed it while this one waited. A rotating refresh token is good only once.
  if (signIn?.tokens?.access !== stale || !canRenew(signIn)) return signIn;
  const tokens = await requestTokens(signIn).catch((error: unknown) => {
    if (error instanceof OAuthError && FINAL.includes(error.code) && !refusesResource(error))
      return undefined;
    throw new RenewalFailed(signIn, error);
  });
  await writeSignIn({ ...signIn, tokens });
  return { ...signIn, tokens };
}

/** Replaces the access token `stale`, once among all processes. Gives the sign-in as it then stands. */
export function renew(url: string, stale: string): Promise<SignIn | undefined> {
  const key = `${url} ${stale}`;
  const renewal =
    renewals.get(key) ??
    whileLocked(url, () => renewUnlessDone(url, stale)).finally(() => renewals.delete(key));
  renewals.set(key, renewal);
  return renewal;
}

/** A process that exits during a renewal would lose the new refresh token, and with it the sign-in. */
export async function finishRenewals(): Promise<void> {
  await Promise.allSettled(renewals.values());
}
