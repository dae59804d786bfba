// The `fetch` under the SDK's OAuth functions, which makes up for what they and some issuers get wrong.
import type { FetchLike, OAuthClientInformationMixed } from "@modelcontextprotocol/client";

const REQUEST_MS = 20_000;

export const fetchInTime: FetchLike = (url, init) =>
  fetch(url, { ...init, signal: AbortSignal.timeout(REQUEST_MS) });

function withoutEmptyMembers(text: string): string {
  try {
    const value = JSON.parse(text, (_, member) => (member === null || member === "" ? undefined : member));
    // Dropping a null from an array leaves a hole, which `flat(0)` closes.
    return JSON.stringify(value, (_, member) => (Array.isArray(member) ? member.flat(0) : member)) ?? text;
  } catch {
    return text;
  }
}

/** Some issuers write a member that they lack as `"id_token": null` or `"jwks_uri": ""`, which the SDK refuses. */
export const fetchOAuth: FetchLike = async (url, init) => {
  const response = await fetchInTime(url, init);
  return response.body ? new Response(withoutEmptyMembers(await response.text()), response) : response;
};

/** Base64's `/` and `=` stay as they are, so that they mean the same to an issuer that does not decode. */
const formEncoded = (text: string): string =>
  encodeURIComponent(text).replace(/%2F|%3D/g, decodeURIComponent);

async function refusesClient(response: Response): Promise<boolean> {
  if (response.status !== 400) return response.status === 401;
  return /invalid_client|unauthorized_client|invalid_request/.test(await response.clone().text());
}

/**
 * For requests with a client's credentials. RFC 6749, 2.3.1 has them form-encoded in a Basic header, or else an
 * issuer reads the secret `a+b` as `a b`. Some issuers do not decode them, and so get them once more as they are.
 */
export function fetchAsClient({ client_id, client_secret = "" }: OAuthClientInformationMixed): FetchLike {
  return async (url, init) => {
    const headers = new Headers(init?.headers);
    const plain = headers.get("authorization");
    const encoded = `Basic ${btoa(`${formEncoded(client_id)}:${formEncoded(client_secret)}`)}`;
    if (!plain || plain === encoded) return fetchOAuth(url, init);
    headers.set("authorization", encoded);
    const first = await fetchOAuth(url, { ...init, headers });
    if (!(await refusesClient(first))) return first;
    const second = await fetchOAuth(url, init);
    return (await refusesClient(second)) ? first : second;
  };
}
