import { OAuthError } from "@modelcontextprotocol/client";
import { isLoopback, messageOf } from "@spindl/contracts";
import type { Terminal } from "@spindl/mcp-server/sign-in/authorize";
import { canRenew, refusesResource, revokeTokens } from "@spindl/mcp-server/sign-in/issuer";
import { type LoginOptions, login } from "@spindl/mcp-server/sign-in/login";
import { readSignIn, removeSignIn, serverAddress, whileLocked } from "@spindl/mcp-server/sign-in/store";
import { rootCause } from "@spindl/mcp-server/wrap/http-errors";
import { urlTarget } from "@spindl/mcp-server/wrap/upstream-spec";

export interface LoginFlags extends Omit<LoginOptions, "scope"> {
  scope?: string[];
  browser: boolean;
}

const NEXT_STEPS: Record<string, string> = {
  invalid_client: "Check --client-id and --client-secret",
  unauthorized_client: "Check that the client may use this grant",
  invalid_scope: "Name the scopes with --scope",
};

/** Servers' words are shown here, and a control character in them could drive the terminal. */
function explain(error: unknown): string {
  let text = messageOf(error);
  if (error instanceof OAuthError) {
    const details = text && text !== error.code ? ` (${text.slice(0, 300)})` : "";
    const next = refusesResource(error)
      ? "If it takes no resource parameter, as Microsoft Entra may not, pass --no-resource"
      : (NEXT_STEPS[error.code] ?? "Try again");
    text = `the issuer answered ${error.code}${details}. ${next}`;
  } else if (error instanceof TypeError && error.cause) {
    text = `a request failed: ${messageOf(rootCause(error))}`;
  } else if (error instanceof Error && ["ZodError", "SyntaxError"].includes(error.name)) {
    text = "it or its issuer sent an answer that is not OAuth. If it takes a fixed key, use wrap --header";
  }
  return text.replace(/\p{Cc}+/gu, " ");
}

function terminal(opensBrowser: boolean): Terminal {
  return {
    tell: console.error,
    async visit(address) {
      if (opensBrowser) {
        console.error(`Opening your browser. If nothing opens, visit this address:\n${address}`);
        const { default: open } = await import("open");
        const browser = await open(address).catch(() => undefined);
        browser?.on("error", () => {});
      } else {
        console.error("Visit this address to sign in:");
        console.log(address);
      }
      console.error(
        "If the browser is on another machine, its last page will not load. Paste that page's address here.",
      );
    },
  };
}

function checkRedirectUri(text: string): void {
  const url = URL.parse(text);
  if (url?.protocol === "http:" && isLoopback(url.hostname) && url.port !== "0") return;
  throw new Error("--redirect-uri takes an address on this machine, such as http://localhost:8080/callback.");
}

export async function runLogin(url: string, { browser, scope, ...flags }: LoginFlags): Promise<void> {
  const address = serverAddress(urlTarget(url, {}).url);
  if (flags.redirectUri !== undefined) checkRedirectUri(flags.redirectUri);
  const options = { ...flags, scope: scope?.join(" ") };
  const signIn = await login(url, options, terminal(browser)).catch((error: unknown) => {
    throw new Error(`Cannot sign in to ${address}: ${explain(error)}.`);
  });
  console.log(`Signed in to ${address}.`);
  if (!canRenew(signIn) && signIn.tokens?.renewAt) {
    console.error(
      "The issuer gave no refresh token, so you will have to sign in again when this one expires.",
    );
  }
}

export async function runLogout(url: string): Promise<void> {
  const address = serverAddress(urlTarget(url, {}).url);
  const signIn = await whileLocked(url, async () => {
    const stored = readSignIn(url);
    removeSignIn(url);
    return stored;
  });
  if (!signIn) return console.log(`You were not signed in to ${address}.`);
  const fault = await revokeTokens(signIn).then((revoked) => !revoked && "it offers no way to", explain);
  console.log(`Signed out of ${address}.`);
  if (fault && signIn.tokens) {
    console.error(
      `The tokens are deleted here, but ${signIn.issuer.url} did not revoke them: ${fault}. You can withdraw spindl's access in your account there.`,
    );
  }
}
