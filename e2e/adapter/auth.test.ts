import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { OAuth2Server } from "oauth2-mock-server";
import { jwtAuth, MCPServer } from "spindl";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { connectUrl, type Json, startAdapter } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { eventually, scratchFolder } from "../support/processes.js";
import { startService } from "../support/service.js";
import { INITIALIZE, initialize, post } from "./raw-requests.js";

const LAB = repoFile("e2e/adapter/fixtures/lab.mjs");

async function startIssuer() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate("ES256");
  await server.start(0, "127.0.0.1");
  server.issuer.url = `http://127.0.0.1:${server.address().port}`;
  return server;
}

let issuer: OAuth2Server;
let service: Awaited<ReturnType<typeof startService>>;
let http: Awaited<ReturnType<typeof startAdapter>>;
let sse: typeof http;
let open: typeof http;

async function bearer(claims: object, by = issuer) {
  const scopesOrTransform = (_: unknown, payload: object) =>
    void Object.assign(
      payload,
      { iss: issuer.issuer.url, sub: "ann", aud: "lab", scope: "tools extra" },
      claims,
    );
  return { authorization: `Bearer ${await by.issuer.buildToken({ scopesOrTransform })}` };
}

beforeAll(async () => {
  [issuer, service] = await Promise.all([
    startIssuer(),
    startService({ SPOOLER_TOKEN: "a-token-for-the-adapters" }),
  ]);
  const SPOOLER_TOKEN_FILE = join(scratchFolder(), "token");
  const env = { SPOOLER_URL: service.url, SPOOLER_TOKEN_FILE };
  const guarded = [
    "run",
    LAB,
    "--auth-issuer",
    `${issuer.issuer.url}`,
    "--auth-audience",
    "lab",
    "--auth-scope",
    "tools",
  ];
  [http, sse, open] = await Promise.all([
    startAdapter(guarded, "http", env),
    startAdapter(guarded, "sse", env),
    startAdapter(["run", LAB], "http", env),
  ]);
  // Only now, as a service that starts beside its adapters would.
  writeFileSync(SPOOLER_TOKEN_FILE, "a-token-for-the-adapters\n");
});
afterAll(() => Promise.all([issuer.stop(), service.stop()]));

test("the challenge leads to metadata that names the issuer", async () => {
  for (const { url } of [http, sse]) {
    const { status, headers } = await fetch(url);
    const challenge = headers.get("www-authenticate") ?? "";
    expect([status, challenge]).toEqual([401, expect.stringMatching(/^Bearer .*scope="tools"/)]);
    const metadata = await (await fetch(/resource_metadata="(.*?)"/.exec(challenge)?.[1] ?? "")).json();
    expect(metadata).toMatchObject({
      resource: url,
      authorization_servers: [issuer.issuer.url],
      scopes_supported: ["tools"],
    });
  }
});

test.each([
  ["an expired token", { exp: 1 }, 401],
  ["no expiry", { exp: undefined }, 401],
  ["no subject", { sub: undefined }, 401],
  ["another audience", { aud: "other" }, 401],
  ["another issuer", { iss: "https://other.example" }, 401],
  ["too few scopes", { scope: "extra" }, 403],
  ["scopes as a list in scp", { scope: undefined, scp: ["tools"] }, 200],
])("%s: %j gives %i", async (_, claims, status) => {
  expect((await post(http.url, INITIALIZE, await bearer(claims))).status).toBe(status);
});

test("a token with another key's signature, or with none, is refused", async () => {
  const other = await startIssuer();
  onTestFinished(() => other.stop());
  const [, payload] = (await bearer({})).authorization.split(".");
  const unsigned = `Bearer ${Buffer.from('{"alg":"none"}').toString("base64url")}.${payload}.`;
  for (const headers of [
    await bearer({}, other),
    { authorization: unsigned },
    { authorization: "Bearer x" },
  ]) {
    expect((await post(http.url, INITIALIZE, headers)).status).toBe(401);
  }
});

test("an issuer that is down gives 503, so that clients keep their tokens", async () => {
  const gone = await startIssuer();
  const auth = jwtAuth({ issuer: `${gone.issuer.url}`, audience: "lab" });
  await gone.stop();
  const server = new MCPServer({ prefix: "lab", auth, logLevel: "silent" });
  onTestFinished(() => server.close());
  expect((await post((await server.runHttp({ port: 0 })).url, INITIALIZE, await bearer({}))).status).toBe(
    503,
  );
});

test("a session serves only the identity that opened it", async () => {
  const [ann, bob] = [await bearer({}), await bearer({ sub: "bob" })];
  const session = await initialize(http.url, ann);
  expect((await post(http.url, { method: "ping" }, { ...session, ...bob })).status).toBe(404);
  expect((await fetch(http.url, { method: "DELETE", headers: { ...session, ...bob } })).status).toBe(404);
  expect(
    (await post(http.url, { method: "ping" }, { ...session, ...(await bearer({ jti: "renewed" })) })).status,
  ).toBe(200);

  const stream = (await fetch(sse.url, { headers: ann })).body?.getReader();
  const path = /data: (\S+)/.exec(new TextDecoder().decode((await stream?.read())?.value))?.[1] ?? "";
  const messages = new URL(path, sse.url).href;
  const statuses = await Promise.all(
    [{}, bob, ann].map(async (who) => (await post(messages, INITIALIZE, who)).status),
  );
  expect(statuses).toEqual([401, 404, 202]);
  await stream?.cancel();
});

test("a spool belongs to its caller on every adapter, and the log tells who called what", async () => {
  const headers = await bearer({});
  const ann = await connectUrl(http.url, { headers, era: "modern" });
  const caller = { issuer: issuer.issuer.url, subject: "ann" };
  expect((await ann.json("lab_whoami")).data).toEqual({ ...caller, scopes: ["tools", "extra"] });
  const [{ spool_id }] = (await ann.json("lab_rows")).data.spooled_data;

  const reads = async (url: string, headers?: Json) =>
    (await (await connectUrl(url, { headers })).json("lab_spooler_query", { spool_id })).success;
  expect(await reads(sse.url, headers)).toBe(true);
  expect(await reads(http.url, await bearer({ sub: "bob" }))).toBe(false);
  expect(await reads(open.url)).toBe(false);

  await eventually(() => {
    const events = sse
      .log()
      .split("\n")
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line));
    expect(events).toContainEqual(
      expect.objectContaining({ event: "call", tool: "lab_spooler_query", caller, spool_id }),
    );
  });
  expect(http.log() + sse.log()).not.toMatch(/eyJ|a-token-for|parity/);
});

test("a plain bearer token admits only its holder", async () => {
  const file = join(scratchFolder(), "secret");
  writeFileSync(file, "sesame\r\n");
  const { url } = await startAdapter(["run", LAB, "--auth-token-file", file]);
  const status = async (authorization: string) => (await post(url, INITIALIZE, { authorization })).status;
  expect([await status("bearer sesame"), await status("Bearer sesam"), await status("sesame")]).toEqual([
    200, 401, 401,
  ]);
});

test("--create-auth-token makes one private token for adapters that start together", async () => {
  const file = join(scratchFolder(), "new/secret");
  const start = () => startAdapter(["run", LAB, "--auth-token-file", file, "--create-auth-token"]);
  const adapters = await Promise.all([start(), start()]);
  const token = readFileSync(file, "utf8").trim();
  expect([token.length > 40, statSync(file).mode & 0o077]).toEqual([true, 0]);
  for (const { url, log } of adapters) {
    const { status } = await post(url, INITIALIZE, { authorization: `Bearer ${token}` });
    expect([status, (await post(url, INITIALIZE)).status, log().includes(token)]).toEqual([200, 401, false]);
  }
  await expect(startAdapter(["run", LAB, "--create-auth-token"])).rejects.toThrow("needs --auth-token-file");
});

test("a JWT with no kid is tried against each of the issuer's keys", async () => {
  const twoKeys = await startIssuer();
  onTestFinished(() => twoKeys.stop());
  await twoKeys.issuer.keys.generate("ES256");
  const iss = `${twoKeys.issuer.url}`;
  const { verify } = jwtAuth({ issuer: iss, audience: "lab" });
  const token = (by: OAuth2Server, aud = "lab") =>
    by.issuer.buildToken({
      scopesOrTransform(header, payload) {
        Object.assign(header, { kid: undefined });
        Object.assign(payload, { iss, sub: "ann", aud });
      },
    });
  // The issuer signs with its keys in turn.
  for (const signed of [await token(twoKeys), await token(twoKeys)]) {
    expect(atob(signed.split(".")[0] ?? "")).not.toContain("kid");
    expect(await verify(signed)).toMatchObject({ subject: "ann" });
  }
  await expect(verify(await token(issuer))).rejects.toThrow("signature verification failed");
  await expect(verify(await token(twoKeys, "other"))).rejects.toThrow('"aud"');
});
