// Issuers that depart from the specifications, and renewals that stall.
import { existsSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { Json } from "../support/adapter.js";
import { cleanups, eventually } from "../support/processes.js";
import { startOddIssuer } from "./odd-issuer.js";

const whoami = async (user: Json) => (await user.adapter()).json("up_whoami");

test.each([null, ""])("a member that is %j counts as absent", async (empty) => {
  const { user, expire } = await startOddIssuer({
    resource: { scopes_supported: empty, resource_name: empty },
    metadata: { jwks_uri: empty, revocation_endpoint: empty, scopes_supported: ["read", empty] },
    client: { client_secret: empty, client_secret_expires_at: empty, logo_uri: empty },
    tokens: { id_token: empty, scope: empty, expires_in: empty },
  });
  await user.login();
  expect(user.stored().tokens).toEqual({ access: "access-1", refresh: "refresh-1" });
  expire();
  expect(await whoami(user)).toBe("access-2");
});

test("an issuer that does not decode a secret gets it as it is", async () => {
  const { user } = await startOddIssuer({
    metadata: { token_endpoint_auth_methods_supported: ["client_secret_basic"] },
    refuse: (_, basic) => basic !== `Basic ${btoa("desk:a+b")}` && { error: "invalid_client" },
  });
  await user.login("--client-id", "desk", "--client-secret", "a+b");
  expect(await whoami(user)).toBe("access-1");
});

describe("an issuer like Microsoft Entra", () => {
  const noScope = { error: "invalid_request", error_description: "AADSTS90009: no scope was named." };
  const noResource = { error: "invalid_request", error_description: "AADSTS901002: not supported." };
  const refuseRefresh = (form: URLSearchParams) =>
    form.has("refresh_token") && (form.has("resource") ? noResource : !form.has("scope") && noScope);

  test("a renewal that it refuses names the flag, with which the scope is sent and no resource", async () => {
    const { user, url, expire, forms } = await startOddIssuer({ refuse: refuseRefresh });
    await user.login();
    const up = await user.adapter();
    expire();
    expect((await up.json("up_whoami")).error.error_message).toContain(`spindl login ${url} --no-resource`);

    expect((await user.login("--no-resource")).has("resource")).toBe(false);
    expect((await user.login()).has("resource")).toBe(false);
    expire();
    expect(await up.json("up_whoami")).toBe("access-4");
    expect(forms.at(-1)).toMatchObject({ grant_type: "refresh_token", scope: "read" });
  });

  test("a login that it refuses names the flag, at either endpoint", async () => {
    const { user } = await startOddIssuer({ refuse: (form) => form.has("resource") && noResource });
    await expect(user.login()).rejects.toThrow("pass --no-resource");

    const { address, paste, ended, log } = await user.startLogin();
    const state = new URL(address).searchParams.get("state") ?? "";
    paste(`/callback?${new URLSearchParams({ ...noResource, state })}`);
    expect([await ended, log()]).toEqual([1, expect.stringContaining("pass --no-resource")]);

    await user.login("--no-resource");
    expect(await whoami(user)).toBe("access-1");
  });
});

describe("an issuer that does not list PKCE with S256", () => {
  test.each([[undefined], [null], [[]]])("is refused until the user insists: %j", async (methods) => {
    const { user } = await startOddIssuer({ metadata: { code_challenge_methods_supported: methods } });
    expect(await user.run("login", "--no-browser")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("pass --assume-pkce"),
    });
    expect((await user.login("--assume-pkce")).get("code_challenge_method")).toBe("S256");
    await user.login();
    expect(await whoami(user)).toBe("access-2");
  });

  test("stays refused if it lists only another method", async () => {
    const { user } = await startOddIssuer({ metadata: { code_challenge_methods_supported: ["plain"] } });
    const { code, stderr } = await user.run("login", "--no-browser", "--assume-pkce");
    expect([code, stderr]).toEqual([1, expect.stringMatching(/PKCE with S256.* not safe\.\n$/)]);
  });
});

describe("a renewal that stalls and loses its lock", () => {
  /** Stops an adapter while the issuer holds its request, and ages its lock as ten seconds would. */
  async function stall(moment: "request" | "answer") {
    const issuer = await startOddIssuer({});
    await issuer.user.login();
    const up = await issuer.user.adapter();
    await up.json("up_whoami");
    issuer.expire();
    const held = issuer.holdNext(moment);
    const call = up.json("up_whoami");
    const letGo = await held;
    up.child.kill("SIGSTOP");
    cleanups.push(() => up.child.kill("SIGCONT"));
    const lock = `${issuer.user.files()[0]}.lock`;
    utimesSync(lock, 0, 0);
    const wake = () => {
      letGo();
      up.child.kill("SIGCONT");
      return call;
    };
    return { ...issuer, lock, wake };
  }

  test("leaves the tokens that another process got meanwhile, and uses them", async () => {
    const { user, wake } = await stall("request");
    const others = await whoami(user);
    expect([others, await wake()]).toEqual(["access-2", "access-2"]);
    expect(user.stored().tokens).toMatchObject({ access: "access-2", refresh: "refresh-2" });
  });

  test("stores its own tokens if the other process was refused for them", async () => {
    const { user, wake } = await stall("answer");
    await whoami(user);
    const between = user.stored().tokens;
    expect([between, await wake()]).toEqual([undefined, "access-2"]);
    expect(user.stored().tokens.refresh).toBe("refresh-2");
  });

  test("waits for a process that is still renewing, and leaves it its lock", async () => {
    const { user, wake, holdNext, lock, forms } = await stall("request");
    const held = holdNext("answer");
    const others = whoami(user);
    const letGo = await held;
    const own = wake();
    await eventually(() => expect(forms).toHaveLength(3));
    expect(existsSync(lock)).toBe(true);
    letGo();
    expect(await Promise.all([own, others])).toEqual(["access-2", "access-2"]);
  });

  test("does not undo a login", async () => {
    const { user, wake } = await stall("answer");
    await user.login();
    expect([await wake(), user.stored().tokens.access]).toEqual(["access-3", "access-3"]);
  });

  test("does not undo a logout", async () => {
    const { user, wake } = await stall("answer");
    await user.run("logout");
    expect((await wake()).error.error_message).toContain("spindl login");
    expect(user.files()).toEqual([]);
  });
});
