import { type FetchLike, SdkErrorCode, SdkHttpError } from "@modelcontextprotocol/client";
import { sendSignedIn } from "../sign-in/send-signed-in.js";
import { withNumbersRestored } from "./exact-body.js";
import type { UrlTarget } from "./upstream-spec.js";

/** Shorter values, such as a version, would be found in any text. */
const SECRET_CHARS = 8;

/** An error's body is shown to the model and logged, and some servers quote the request in it. */
function withoutSecrets(body: string, { url, headers }: UrlTarget, tokens: string[]): string {
  const { search, searchParams } = new URL(url);
  const words = Object.values(headers).flatMap((value) => value.split(" "));
  return [search, ...searchParams.values(), ...words, ...tokens]
    .filter((secret) => secret.length >= SECRET_CHARS)
    .reduce((text, secret) => text.replaceAll(secret, "[hidden]"), body);
}

/** Adds the stored sign-in to an upstream's requests, and keeps the Retry-After that the SDK's errors lack. */
export function upstreamFetch(target: UrlTarget): FetchLike {
  const { origin } = new URL(target.url);
  const hasOwnKey = new Headers(target.headers).has("authorization");

  return async (url, marked) => {
    const init = withNumbersRestored(marked);
    const tokens: string[] = [];
    const send = (token: string | undefined): Promise<Response> => {
      if (token === undefined) return fetch(url, init);
      tokens.push(token);
      const headers = new Headers(init?.headers);
      headers.set("authorization", `Bearer ${token}`);
      return fetch(url, { ...init, headers });
    };
    const signsIn = !hasOwnKey && new URL(url).origin === origin;
    const response = await (signsIn ? sendSignedIn(target.url, send) : send(undefined));
    const { status } = response;
    if (init?.method !== "POST" || status < 400) return response;

    const text = withoutSecrets(await response.text().catch(() => ""), target, tokens);
    // Under 2026-07-28 a 400 may carry the request's JSON-RPC error, which the SDK must read.
    if (status === 400 && !target.sse) return new Response(text, { status });
    const retryAfter = response.headers.get("retry-after");
    throw new SdkHttpError(SdkErrorCode.ClientHttpNotImplemented, `HTTP ${status}`, {
      status,
      text,
      retryAfter,
    });
  };
}
