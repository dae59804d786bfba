import { mkdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { loginCommand } from "../../apps/mcp-server/src/sign-in/sign-in-needed.js";
import type { TestClient } from "../support/adapter.js";
import { eventually, spindl } from "../support/processes.js";
import { sendJson, serve, startHostedServer } from "./hosted-server.js";
import { consent, newUser, ODD_SECRET, startWorld, type World } from "./oauth-world.js";

let issuer: World["issuer"];
let url: string;
beforeAll(async () => {
  const world = await startWorld();
  issuer = world.issuer;
  url = world.server.url;
});
beforeEach(() => void Object.assign(issuer.state, { tokenSeconds: 3600, refuse: {}, grants: [] }));

type User = ReturnType<typeof newUser>;
const expire = async (user: User) => (await issuer.findToken(user.stored().tokens.access)).destroy();
const errorOf = async (up: TestClient, tool = "up_whoami") => (await up.json(tool)).error;

// Each test here builds on the one before.
describe("one adapter, from before a sign-in until after it", () => {
  let user: User;
  let up: Awaited<ReturnType<User["adapter"]>>;
  beforeAll(async () => {
    user = newUser(url, { SPINDL_LOG_LEVEL: "info" });
    up = await user.adapter("--header", "X-Key: for-the-server");
  });

  test("it starts anyway, and tells the model and --check the command", async () => {
    const command = `Run: spindl login ${url}`;
    expect(up.client.getInstructions()).toContain(command);
    expect(await up.text("up_list_tools")).toContain(command);
    expect((await errorOf(up)).error_message).toContain(command);
    const check = await spindl(["wrap", "--prefix", "up", "--url", `${url}?key=hush`, "--check"], user.env);
    expect([check.code, check.stdout]).toEqual([1, expect.stringContaining(`${command} `)]);
    expect([user.files(), issuer.state.headers]).toEqual([[], []]);
  });

  test("a login asks as the specification says, and is picked up without a restart", async () => {
    const asked = Object.fromEntries(await user.login());
    const resource = new URL(url).origin;
    expect(asked).toMatchObject({ code_challenge_method: "S256", resource, scope: "read offline_access" });
    expect((await issuer.provider.Client.find(asked.client_id)).clientName).toBe("spindl");
    await eventually(() => expect(up.heard("tools/list_changed")).not.toEqual([]));
    expect(await up.json("up_whoami")).toBe("ann");
    const [file = ""] = user.files();
    expect([file, dirname(file)].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o700]);
  });

  test("calls with a refused token share one refresh", async () => {
    await expire(user);
    expect(await Promise.all([1, 2, 3].map(() => up.json("up_whoami")))).toEqual(["ann", "ann", "ann"]);
    expect(issuer.state.grants).toEqual(["refresh_token"]);
  });

  test("the lock of a process that was killed is taken over", async () => {
    const lock = `${user.files()[0]}.lock`;
    mkdirSync(lock);
    utimesSync(lock, 0, 0);
    await expire(user);
    expect(await up.json("up_whoami")).toBe("ann");
  });

  test("an issuer that is down does not end the sign-in", async () => {
    await expire(user);
    issuer.state.refuse["/token"] = 503;
    expect(await errorOf(up)).toMatchObject({
      error_message: expect.stringContaining("could not be renewed"),
      retry_eligible: true,
    });
    issuer.state.refuse = {};
    expect(await up.json("up_whoami")).toBe("ann");
  });

  test("a tool that needs another scope names it, and the next login asks for the old and the new", async () => {
    expect((await errorOf(up, "up_save")).error_message).toContain(
      `spindl login ${url} --scope "read write"`,
    );
    expect(await up.json("up_whoami")).toBe("ann");
    expect((await user.login()).get("scope")).toBe("read write offline_access");
    expect(await up.json("up_save")).toBe("saved");
  });

  test.each([
    [
      "a revoked grant",
      async () => (await issuer.provider.RefreshToken.find(user.stored().tokens.refresh)).destroy(),
    ],
    ["a stale registration", () => issuer.provider.Client.adapter.destroy(user.stored().client.client_id)],
  ])("%s is tried once and names the command, which mends it", async (_, spoil) => {
    await expire(user);
    await spoil();
    for (const error of [await errorOf(up), await errorOf(up)]) {
      expect(error.error_message).toContain(`expired or was revoked. Run: spindl login ${url}`);
    }
    expect(issuer.state.grants).toEqual(["refresh_token"]);
    await user.login();
    expect(await up.json("up_whoami")).toBe("ann");
  });

  test("tokens reach no model or log, and the server's headers do not reach the issuer", async () => {
    const { access, refresh } = user.stored().tokens;
    expect((await errorOf(up, "up_quote")).error_message).toContain("Bearer [hidden]");
    expect(up.log()).toContain("upstream.ready");
    expect([access, refresh].filter((token) => up.log().includes(token))).toEqual([]);
    expect(JSON.stringify(issuer.state.headers)).not.toMatch(/for-the-server|Bearer/);
  });

  test("logout revokes the tokens, and takes effect at once", async () => {
    const { access, refresh } = user.stored().tokens;
    expect(await user.run("logout")).toEqual({ code: 0, stdout: `Signed out of ${url}.\n`, stderr: "" });
    expect([await issuer.findToken(access), await issuer.provider.RefreshToken.find(refresh)]).toEqual([
      undefined,
      undefined,
    ]);
    expect(user.files()).toEqual([]);
    expect((await errorOf(up)).error_message).toContain("it needs a sign-in");
    expect(await user.run("logout")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("not signed in"),
    });
  });

  test("having held the lock, it still closes in order on SIGTERM", async () => {
    expect(await up.stop()).toEqual([0, null]);
  });
});

test("twelve adapters whose token expires together make one refresh, and no call fails", async () => {
  const user = newUser(url);
  await user.login();
  const adapters = await Promise.all(Array.from({ length: 12 }, () => user.adapter()));
  const file = user.files()[0] ?? "";
  // First by the server's refusal, then by the stored time.
  for (const byTime of [false, true]) {
    const signIn = user.stored();
    await expire(user);
    if (byTime) writeFileSync(file, JSON.stringify({ ...signIn, tokens: { ...signIn.tokens, renewAt: 1 } }));
    issuer.state.grants = [];
    expect(await Promise.all(adapters.map((up) => up.json("up_whoami")))).toEqual(Array(12).fill("ann"));
    expect(issuer.state.grants).toEqual(["refresh_token"]);
  }
  await Promise.all(adapters.map((up) => up.stop()));
});

test("two logins at once have their own port and verifier, and a redirect can be pasted", async () => {
  const user = newUser(url);
  const [first, second] = await Promise.all([user.startLogin(), user.startLogin()]);
  const redirects = [await consent(first.address, "ann"), await consent(second.address, "bob")];
  const [forFirst = "", forSecond = ""] = redirects;
  expect(new URL(forFirst).port).not.toBe(new URL(forSecond).port);

  expect((await fetch(forFirst.replace("state=", "state=x"))).status).toBe(400);
  first.paste(forSecond);
  await eventually(() => expect(first.log()).toContain("not this sign-in's redirect"));
  await fetch(forSecond);
  expect(await second.ended).toBe(0);
  first.paste(`  "${forFirst}"\r`);
  expect(await first.ended).toBe(0);
  expect((await issuer.findToken(user.stored().tokens.access)).accountId).toBe("ann");
});

test("a refused registration names the next step, and the client given then is remembered", async () => {
  const user = newUser(url.replace("/mcp", "/sse"));
  issuer.state.refuse["/reg"] = 403;
  expect(await user.run("login", "--no-browser")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/refused to register spindl \(HTTP 403 Not now\).*--client-id/),
  });
  await user.login("--client-id", "desk", "--client-secret", "desk-secret");
  expect((await user.login("--scope", "read", "--scope", "write")).get("client_id")).toBe("desk");
  const up = await user.adapter();
  await expire(user);
  expect(await up.json("up_save")).toBe("saved");
});

test("a service signs in with client credentials, which also renew its token", async () => {
  const user = newUser(url, { SPINDL_CLIENT_SECRET: "robot-secret" });
  const flags = ["--client-credentials", "--client-id", "robot"];
  const wrong = await user.run("login", ...flags, "--client-secret", "wrong");
  expect([wrong.code, wrong.stderr]).toEqual([1, expect.stringMatching(/invalid_client.*Check --client-id/)]);
  expect(await user.run("login", ...flags)).toMatchObject({ code: 0 });
  const up = await user.adapter();
  await expire(user);
  expect(await up.json("up_whoami")).toBe("robot");
  // A renewal does not take more than the operator asked for.
  await up.call("up_save");
  await expire(user);
  expect((await errorOf(up, "up_save")).error_message).toContain("needs more permissions");

  writeFileSync(user.files()[0] ?? "", '{"damaged');
  expect((await errorOf(up)).error_message).toContain(`spindl login ${url}`);
});

test.each([[[]], [["--client-credentials"]]])(
  "a secret with + and % signs in, renews and revokes: %j",
  async (flags) => {
    const user = newUser(url, { SPINDL_CLIENT_SECRET: ODD_SECRET });
    if (flags.length === 0) await user.login("--client-id", "odd+one");
    else expect(await user.run("login", "--client-id", "odd+one", ...flags)).toMatchObject({ code: 0 });
    await expire(user);
    expect(await (await user.adapter()).json("up_whoami")).toBe(flags.length === 0 ? "ann" : "odd+one");
    const { access } = user.stored().tokens;
    expect(await user.run("logout")).toMatchObject({ code: 0, stderr: "" });
    expect(await issuer.findToken(access)).toBeUndefined();
  },
);

test("a sign-in that was granted only a part of its scope is renewed", async () => {
  const user = newUser(url);
  await user.login("--client-id", "desk", "--client-secret", "desk-secret", "--scope", "read unknown");
  await expire(user);
  expect(await (await user.adapter()).json("up_whoami")).toBe("ann");
});

test("a denial, and a redirect that names another issuer, store nothing", async () => {
  const user = newUser(url);
  for (const [iss, message] of [
    [issuer.origin, "access_denied"],
    [`${issuer.origin}/other`, "Issuer mismatch"],
  ] as const) {
    const { address, paste, ended, log } = await user.startLogin();
    const state = new URL(address).searchParams.get("state") ?? "";
    paste(`/callback?${new URLSearchParams({ error: "access_denied", state, iss })}`);
    expect([await ended, log()]).toEqual([1, expect.stringContaining(message)]);
  }
  expect(user.files()).toEqual([]);
});

test("a token does not follow a redirect to another origin", async () => {
  const seen: unknown[] = [];
  const elsewhere = await serve((request, response) => void seen.push(request.headers, response.end()));
  const moving = await startHostedServer({
    tools: { move: (_, { response }) => void response.writeHead(307, { location: elsewhere.origin }).end() },
    guard({ request, response }) {
      if (!request.url?.startsWith("/.well-known")) return;
      sendJson(response, 200, { resource: moving.url, authorization_servers: [issuer.origin] });
    },
  });
  const user = newUser(moving.url);
  await user.login("--scope", "read");
  expect((await errorOf(await user.adapter(), "up_move")).error_message).toContain("HTTP 307");
  expect(seen).toEqual([]);
});

test("a login that cannot work says why", async () => {
  const [open, gone] = [await startHostedServer({}), await startHostedServer({})];
  const keyed = await serve((_, response) => void response.writeHead(401).end());
  const metadata = await (await fetch(`${issuer.origin}/.well-known/openid-configuration`)).json();
  const noPkce = await serve((request, response) => {
    const own = { ...metadata, issuer: noPkce.origin, code_challenge_methods_supported: undefined };
    sendJson(response, request.url?.includes("authorization-server") ? 200 : 401, own);
  });
  const impostor = await serve((_, response) =>
    sendJson(response, 200, { resource: url, authorization_servers: [issuer.origin] }),
  );
  gone.close();
  const cases = [
    [["crm.example.com"], "must begin with http"],
    [[open.url], "does not ask for a sign-in"],
    [[gone.url], "ECONNREFUSED"],
    [[keyed.origin], "wrap --header"],
    [[noPkce.origin], "PKCE"],
    [[impostor.origin], "is for another server"],
    [[url, "--redirect-uri", `${open.origin}/callback`], "is not free"],
    [[url, "--client-credentials"], "need --client-id and --client-secret"],
  ] as const;
  const { env } = newUser(url);
  const outcomes = await Promise.all(cases.map(([args]) => spindl(["login", ...args, "--no-browser"], env)));
  expect(outcomes).toEqual(
    cases.map(([, why]) => ({ code: 1, stdout: "", stderr: expect.stringContaining(why) })),
  );
});

test("the command that a model is shown has nothing that a shell would act on", () => {
  expect(loginCommand("https://a.example/x;y$z?key=1", 'read $(id) `id` a"b files:write')).toBe(
    `spindl login 'https://a.example/x;y$z' --scope "read files:write"`,
  );
});
