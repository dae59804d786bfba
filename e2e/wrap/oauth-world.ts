// A hosted MCP server behind a real OAuth issuer, oidc-provider, and a user with a scratch home.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { vi } from "vitest";
import { connectAdapter, type Json } from "../support/adapter.js";
import { built } from "../support/files.js";
import { scratchFolder, spindl, startNode } from "../support/processes.js";
import { type Exchange, sendJson, serve, startHostedServer } from "./hosted-server.js";

/** Each of its signs means something else in a form or a Basic header. */
export const ODD_SECRET = "a+b/c= d%2B:e&f";

const CLIENTS = [
  {
    client_id: "desk",
    client_secret: "desk-secret",
    application_type: "native",
    redirect_uris: ["http://127.0.0.1/callback"],
    grant_types: ["authorization_code", "refresh_token"],
  },
  {
    client_id: "robot",
    client_secret: "robot-secret",
    redirect_uris: [],
    response_types: [],
    grant_types: ["client_credentials"],
  },
  {
    client_id: "odd+one",
    client_secret: ODD_SECRET,
    application_type: "native",
    redirect_uris: ["http://127.0.0.1/callback"],
    grant_types: ["authorization_code", "refresh_token", "client_credentials"],
  },
];

async function startIssuer() {
  // It warns of its settings for development, and of Node 20.
  for (const level of ["warn", "info"] as const) vi.spyOn(console, level).mockImplementation(() => {});
  const { default: Provider } = await import("oidc-provider");
  /** `refuse` answers requests for a path with that status. */
  const state = {
    tokenSeconds: 3600,
    refuse: {} as Record<string, number>,
    grants: [] as string[],
    headers: [] as Json[],
  };
  const { origin } = await serve((request, response) => {
    state.headers.push(request.headers);
    const status = state.refuse[request.url ?? ""];
    if (status) return response.writeHead(status).end("Not now");
    // Its pages would load a font from the internet.
    response.setHeader("content-security-policy", "default-src 'self' 'unsafe-inline'");
    provider.callback()(request, response);
  });
  const provider: Json = new Provider(origin, {
    clients: CLIENTS,
    scopes: ["openid", "offline_access", "read", "write"],
    clockTolerance: 0,
    rotateRefreshToken: true,
    ttl: { AccessToken: () => state.tokenSeconds },
    features: {
      registration: { enabled: true },
      revocation: { enabled: true },
      clientCredentials: { enabled: true },
      resourceIndicators: { getResourceServerInfo: () => ({ scope: "read write" }) },
    },
  });
  for (const event of ["grant.success", "grant.error"]) {
    provider.on(event, ({ oidc }: Json) => state.grants.push(oidc.params.grant_type));
  }
  const findToken = async (token: string) =>
    (await provider.AccessToken.find(token)) ?? provider.ClientCredentials.find(token);
  return { origin, provider, state, findToken };
}

export async function startWorld() {
  const issuer = await startIssuer();
  async function guard({ request, response, message }: Exchange) {
    if (request.url?.startsWith("/.well-known/oauth-protected-resource")) {
      return sendJson(response, 200, { resource: server.origin, authorization_servers: [issuer.origin] });
    }
    const token = await issuer.findToken(request.headers.authorization?.slice("Bearer ".length) ?? "");
    const challenge = (status: number, more: string) => {
      const metadata = `${server.origin}/.well-known/oauth-protected-resource`;
      sendJson(
        response,
        status,
        {},
        { "www-authenticate": `Bearer resource_metadata="${metadata}", ${more}` },
      );
    };
    if (token?.aud !== server.origin) return challenge(401, 'scope="read"');
    if (message?.params?.name === "save" && !token.scopes.has("write")) {
      return challenge(403, 'error="insufficient_scope", scope="write"');
    }
    Object.assign(request, { user: token.accountId ?? token.clientId });
  }
  const server = await startHostedServer({
    guard,
    tools: {
      whoami: (_, { request }) => (request as Json).user,
      save: () => "saved",
      quote: (_, { request, response }) => sendJson(response, 400, request.headers.authorization),
    },
  });
  return { issuer, server };
}

export type World = Awaited<ReturnType<typeof startWorld>>;

/** Fills in the issuer's forms without a browser. Gives the address that it then redirects to. */
export async function consent(address: string, name = "ann") {
  const cookies = new Map<string, string>();
  let url = new URL(address);
  const { origin } = url;
  let body: URLSearchParams | undefined;
  while (url.origin === origin) {
    const headers = { cookie: [...cookies.values()].join("; ") };
    const response = await fetch(url, { method: body ? "POST" : "GET", body, headers, redirect: "manual" });
    for (const cookie of response.headers.getSetCookie()) {
      cookies.set(cookie.split("=")[0] ?? "", cookie.split(";")[0] ?? "");
    }
    const page = await response.text();
    if (response.status >= 400) throw new Error(page);
    const prompt = /name="prompt" value="(\w+)"/.exec(page)?.[1];
    body = prompt ? new URLSearchParams({ prompt, login: name, password: "any" }) : undefined;
    url = new URL(response.headers.get("location") ?? url, url);
  }
  return url.href;
}

export function newUser(url: string, moreEnv: Record<string, string> = {}) {
  const home = scratchFolder();
  const env = { HOME: home, XDG_DATA_HOME: home, LOCALAPPDATA: home, ...moreEnv };
  const files = () => {
    const all = readdirSync(home, { recursive: true, encoding: "utf8" });
    return all
      .filter((file) => file.includes("sign-ins") && file.endsWith(".json"))
      .map((file) => join(home, file));
  };

  async function startLogin(...flags: string[]) {
    const { child, log, exited } = startNode([built("cli.js"), "login", url, "--no-browser", ...flags], env);
    const closed = once(child, "close");
    const [address] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
    if (typeof address !== "string") throw new Error(`It printed no address: ${log()}`);
    const paste = (text: string) => child.stdin.write(`${text}\n`);
    return { address, paste, log, ended: closed.then(([code]) => code) };
  }

  return {
    env,
    files,
    startLogin,
    stored: (): Json => JSON.parse(readFileSync(files()[0] ?? "", "utf8")),
    run: (command: string, ...flags: string[]) => spindl([command, url, ...flags], env),
    adapter: (...flags: string[]) =>
      connectAdapter(["wrap", "--prefix", "up", "--url", url, ...flags], "stdio", { env }),
    async login(...flags: string[]) {
      const { address, ended, log } = await startLogin(...flags);
      await fetch(await consent(address));
      if ((await ended) !== 0) throw new Error(log());
      return new URL(address).searchParams;
    },
  };
}
