import { readFileSync } from "node:fs";
import type { SpoolError } from "@spindl/contracts";
import { stringifyJson } from "@spindl/contracts";
import { createSpoolClient, type SpoolClient, type SpoolClientOptions } from "@spindl/contracts/client";
import { spoolRouter } from "@spindl/contracts/router";
import { beforeAll, expect, test } from "vitest";
import { spindl } from "../../support/processes.js";
import { ADMIN_TOKEN, type Deployment } from "../deployment.js";
import { failure, newToken, spool, subscribe, textOf } from "../support.js";

type Who = Omit<SpoolClientOptions, "url">;
type Attempt = (client: SpoolClient, spool_id: string, who: Who & { url: string }) => Promise<unknown>;

/** `about` is whether the route names a spool. One that does not must simply never show another's. */
const ROUTES: Record<string, { needs: "read" | "write" | "admin"; about: boolean; attempt: Attempt }> = {
  create: {
    needs: "write",
    about: false,
    attempt: (client) => spool(client, [1], { idempotency_key: "same" }),
  },
  list: { needs: "read", about: false, attempt: (client) => client.list() },
  usage: { needs: "read", about: false, attempt: (client) => client.usage() },
  whoami: { needs: "read", about: false, attempt: (client) => client.whoami() },
  events: {
    needs: "read",
    about: false,
    attempt: async (client) => (await subscribe(client, { recent: 200 })).events,
  },
  describe: { needs: "read", about: true, attempt: (client, spool_id) => client.describe({ spool_id }) },
  query: { needs: "read", about: true, attempt: (client, spool_id) => client.query({ spool_id }) },
  aggregate: { needs: "read", about: true, attempt: (client, spool_id) => client.aggregate({ spool_id }) },
  distinct: {
    needs: "read",
    about: true,
    attempt: (client, spool_id) => client.distinct({ spool_id, column: "id" }),
  },
  histogram: {
    needs: "read",
    about: true,
    attempt: (client, spool_id) => client.histogram({ spool_id, column: "id" }),
  },
  read: { needs: "read", about: true, attempt: (client, spool_id) => client.read({ spool_id }) },
  link: { needs: "read", about: true, attempt: (client, spool_id) => client.link({ spool_id }) },
  retain: {
    needs: "write",
    about: true,
    attempt: (client, spool_id) => client.retain({ spool_id, ttl_seconds: 0 }),
  },
  delete: { needs: "write", about: true, attempt: (client, spool_id) => client.delete({ spool_id }) },
  join: {
    needs: "write",
    about: true,
    attempt: (client, id) =>
      client.join({ left_spool_id: id, right_spool_id: id, left_column: "id", right_column: "id" }),
  },
  sql: { needs: "read", about: true, attempt: (client, id) => client.sql({ sql: `SELECT * FROM ${id}` }) },
  save: { needs: "write", about: true, attempt: (client, id) => client.save({ sql: `SELECT * FROM ${id}` }) },
  "/export": {
    needs: "read",
    about: true,
    attempt: (client, spool_id) => textOf(client.export({ spool_id })),
  },
  "/metrics": {
    needs: "admin",
    about: false,
    async attempt(_client, _id, { url, token }) {
      const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${token ?? ""}` } });
      return response.ok ? response.text() : Promise.reject((await response.json()).error);
    },
  },
};
const WITHOUT_DATA = ["/healthz", "/livez", "/*"];

const ana = { issuer: "https://id.example", subject: "ana" };

export function accessCases(service: () => Deployment) {
  const tokens = { write: "", read: "", revoked: "", elsewhere: "" };
  beforeAll(async () => {
    const env = service().env();
    [tokens.write, tokens.read, tokens.revoked, tokens.elsewhere] = await Promise.all([
      newToken(env, "writer", "write"),
      newToken(env, "reader", "read"),
      newToken(env, "gone", "admin"),
      newToken(env, "elsewhere", "admin", "elsewhere"),
    ]);
    expect(await service().clients({ token: tokens.revoked }).there.whoami()).toMatchObject({ name: "gone" });
    expect(await spindl(["token", "revoke", "gone"], env)).toMatchObject({ code: 0, stdout: "" });
  });

  test("the table has every procedure and route", () => {
    const app = readFileSync(new URL("../../../apps/spool-service/src/http/app.ts", import.meta.url), "utf8");
    const paths = Array.from(app.matchAll(/\.\w+\((?:\[.*?\], )?"(\/[^"]*)",/g), ([, path]) => path);
    const served = [...Object.keys(spoolRouter._def.procedures), ...paths];
    expect(served.sort()).toEqual([...Object.keys(ROUTES), ...WITHOUT_DATA, "/trpc/*"].sort());
  });

  test.each(Object.entries(ROUTES))(
    "%s serves only those who may",
    async (name, { needs, about, attempt }) => {
      const maker = service().clients({ token: tokens.write, owner: ana });
      const source_tool = `secret_of_${name}`;
      const request = { source_tool, idempotency_key: name === "create" ? "same" : undefined };
      const { spool_id } = await spool(maker.here, undefined, request);
      // The owner asks first, so that a remembered answer is there to leak.
      if (name !== "delete")
        await attempt(maker.there, spool_id, { url: service().url(), token: ADMIN_TOKEN });
      await maker.here.usage();

      const outcome = (who: Who) => {
        const options = { url: service().url(), ...who };
        return attempt(createSpoolClient(options), spool_id, options).then(
          (reply) =>
            about || [spool_id, source_tool].some((word) => stringifyJson(reply).includes(word))
              ? "shown"
              : "hidden",
          (error: SpoolError) => error.code,
        );
      };
      const unseen = about ? "SPOOL_NOT_FOUND" : "hidden";
      const unseenByWriter = needs === "admin" ? "FORBIDDEN" : unseen;
      const seen = ["whoami", "/metrics"].includes(name) ? "hidden" : "shown";
      const expected: [string, Who, string][] = [
        ["no token", { owner: ana }, "UNAUTHORIZED"],
        ["a wrong token", { token: "spindl_wrong", owner: ana }, "UNAUTHORIZED"],
        ["a revoked token", { token: tokens.revoked, owner: ana }, "UNAUTHORIZED"],
        ["a read-only token", { token: tokens.read, owner: ana }, needs === "read" ? seen : "FORBIDDEN"],
        ["another workspace", { token: tokens.elsewhere, owner: ana, allOwners: true }, unseen],
        ["another subject", { token: tokens.write, owner: { ...ana, subject: "ben" } }, unseenByWriter],
        [
          "another issuer",
          { token: tokens.write, owner: { ...ana, issuer: "https://b.example" } },
          unseenByWriter,
        ],
        ["an anonymous caller", { token: tokens.write }, unseenByWriter],
        ["an admin who does not ask for all", { token: ADMIN_TOKEN }, unseen],
        ["a writer who asks for all", { token: tokens.write, allOwners: true }, "FORBIDDEN"],
        [
          "an admin who asks for all",
          { token: ADMIN_TOKEN, allOwners: true },
          name === "create" ? "hidden" : seen,
        ],
      ];
      for (const [label, who, wanted] of expected)
        expect([label, await outcome(who)]).toEqual([label, wanted]);
    },
  );

  test("another's spool and one that never was give the same error", async () => {
    const { spool_id } = await spool(service().clients({}).here);
    const { there } = service().clients({ token: tokens.elsewhere });
    const never = "s0123456789abcd";
    const [hidden, absent] = await Promise.all(
      [spool_id, never].map((id) => failure(there.query({ spool_id: id }))),
    );
    expect(JSON.stringify(hidden).replace(spool_id, never)).toBe(JSON.stringify(absent));
  });

  test("the role is checked before the input is read", async () => {
    const { there } = service().clients({ token: tokens.read });
    expect(await failure(there.delete({ nonsense: true } as never))).toMatchObject({ code: "FORBIDDEN" });
  });

  test("a revoked token is refused by name, and listed without its secret", async () => {
    const refusal = await failure(service().clients({ token: tokens.revoked }).here.list());
    expect(refusal.message).toBe('The token "gone" was revoked.');
    const { stdout } = await spindl(["token", "list"], service().env());
    expect(stdout).toMatch(/^gone +admin +default +\S+ +revoked /m);
    expect(stdout).toMatch(/^first-admin +admin +default +\S+ +active$/m);
    expect(stdout).not.toContain("spindl_");
  });

  test("health needs no token", async () => {
    for (const path of ["/healthz", "/livez"]) expect((await fetch(service().url() + path)).status).toBe(200);
  });
}
