// A hosted MCP server with a small issuer that consents at once, rotates refresh tokens and departs as it is told.
import { createHash } from "node:crypto";
import { text } from "node:stream/consumers";
import { sendJson, serve, startHostedServer } from "./hosted-server.js";
import { newUser } from "./oauth-world.js";

interface Departures {
  /** More members for the server's metadata, the issuer's, a registration and each set of tokens. */
  resource?: object;
  metadata?: object;
  client?: object;
  tokens?: object;
  /** Gives the error for a request at the token endpoint. */
  refuse?(form: URLSearchParams, authorization?: string): object | false;
}

export async function startOddIssuer(departures: Departures) {
  const forms: Record<string, string>[] = [];
  const valid = new Set<string>();
  let issued = 0;
  let hold: ((moment: string) => Promise<void> | undefined) | undefined;

  function grant(form: URLSearchParams, authorization?: string): [number, object] {
    forms.push(Object.fromEntries(form));
    const refusal = departures.refuse?.(form, authorization);
    if (refusal) return [400, refusal];
    const challenge = createHash("sha256").update(form.get("code_verifier") ?? "");
    const isProved = form.get("code") === challenge.digest("base64url");
    if (!isProved && !valid.delete(form.get("refresh_token") ?? "")) return [400, { error: "invalid_grant" }];
    issued++;
    const tokens = { access_token: `access-${issued}`, refresh_token: `refresh-${issued}` };
    for (const token of Object.values(tokens)) valid.add(token);
    return [200, { ...tokens, token_type: "Bearer", expires_in: 3600, ...departures.tokens }];
  }

  const { origin } = await serve(async (request, response) => {
    const { pathname, searchParams: asked } = new URL(request.url ?? "", origin);
    const body = await text(request);
    if (pathname === "/register") {
      return sendJson(response, 201, { ...JSON.parse(body), client_id: "made", ...departures.client });
    }
    if (pathname === "/authorize") {
      // The code is the challenge itself, which only the verifier's hash matches.
      const answer = new URLSearchParams({
        code: `${asked.get("code_challenge")}`,
        state: `${asked.get("state")}`,
      });
      return response.writeHead(302, { location: `${asked.get("redirect_uri")}?${answer}` }).end();
    }
    if (pathname === "/token") {
      const pause = hold;
      hold = undefined;
      await pause?.("request");
      const [status, answer] = grant(new URLSearchParams(body), request.headers.authorization);
      await pause?.("answer");
      return sendJson(response, status, answer);
    }
    sendJson(response, 200, {
      issuer: origin,
      authorization_endpoint: `${origin}/authorize`,
      token_endpoint: `${origin}/token`,
      registration_endpoint: `${origin}/register`,
      response_types_supported: ["code"],
      code_challenge_methods_supported: ["S256"],
      ...departures.metadata,
    });
  });

  const tokenOf = (authorization = "") => authorization.slice("Bearer ".length);
  const { url } = await startHostedServer({
    tools: { whoami: (_, { request }) => tokenOf(request.headers.authorization) },
    guard({ request, response }) {
      if (request.url?.startsWith("/.well-known")) {
        sendJson(response, 200, { resource: url, authorization_servers: [origin], ...departures.resource });
      } else if (!valid.has(tokenOf(request.headers.authorization))) {
        sendJson(response, 401, {}, { "www-authenticate": 'Bearer scope="read"' });
      }
    },
  });

  return {
    url,
    user: newUser(url),
    /** The requests that the token endpoint has judged. */
    forms,
    expire: () => valid.delete(`access-${issued}`),
    /** Holds up the next request for tokens, or its answer. Once it is held, gives the function that lets it go. */
    holdNext: (at: "request" | "answer") =>
      new Promise<() => void>((onHeld) => {
        hold = (moment) => (moment === at ? new Promise((letGo) => onHeld(letGo)) : undefined);
      }),
  };
}
