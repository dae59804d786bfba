import { OAuthError } from "@modelcontextprotocol/client";
import { canRenew, refusesResource, requestTokens } from "./issuer.js";
import { loginCommand } from "./sign-in-needed.js";
import { readSignIn, type SignIn, type Tokens, whileLocked, writeSignIn } from "./store.js";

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

/** New tokens, none if the issuer has refused for good, or why it gave no answer. */
type Outcome = Tokens | undefined | RenewalFailed;

function askIssuer(signIn: SignIn): Promise<Outcome> {
  return requestTokens(signIn).catch((error: unknown) => {
    const isFinal = error instanceof OAuthError && FINAL.includes(error.code) && !refusesResource(error);
    return isFinal ? undefined : new RenewalFailed(signIn, error);
  });
}

/** Stores the outcome of renewing `renewed`, unless a login, a logout or newer tokens have come since. */
async function settle(renewed: SignIn, outcome: Outcome): Promise<SignIn | undefined> {
  const stored = readSignIn(renewed.server);
  if (stored?.since !== renewed.since) return stored;
  if (stored.tokens && stored.tokens.access !== renewed.tokens?.access) return stored;
  if (outcome instanceof RenewalFailed) throw outcome;
  await writeSignIn({ ...stored, tokens: outcome });
  return { ...stored, tokens: outcome };
}

function renewUnlessDone(url: string, stale: string): Promise<SignIn | undefined> {
  return whileLocked(url, async (isHeld) => {
    const signIn = readSignIn(url);
    // Another process may have renewed it while this one waited. A rotating refresh token is good only once.
    if (signIn?.tokens?.access !== stale || !canRenew(signIn)) return signIn;
    const outcome = await askIssuer(signIn);
    return isHeld() ? settle(signIn, outcome) : whileLocked(url, () => settle(signIn, outcome));
  });
}

/** Replaces the access token `stale`, once among all processes. Gives the sign-in as it then stands. */
export function renew(url: string, stale: string): Promise<SignIn | undefined> {
  const key = `${url} ${stale}`;
  const renewal = renewals.get(key) ?? renewUnlessDone(url, stale).finally(() => renewals.delete(key));
  renewals.set(key, renewal);
  return renewal;
}

/** A process that exits during a renewal would lose the new refresh token, and with it the sign-in. */
export async function finishRenewals(): Promise<void> {
  await Promise.allSettled(renewals.values());
}
