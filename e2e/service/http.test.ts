import { once } from "node:events";
import { get } from "node:http";
import { connect } from "node:net";
import { transformer } from "@spindl/contracts";
import { createSpoolClient } from "@spindl/contracts/client";
import type { SpoolRouter } from "@spindl/contracts/router";
import { createTRPCClient, httpBatchLink } from "@trpc/client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { eventually } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { failure, records, spool, textOf } from "./support.js";

const TOKEN = "a-token-that-no-log-may-hold";
const authorization = `Bearer ${TOKEN}`;
let service: Service;
beforeAll(async () => {
  service = await startService({
    SPOOLER_TOKEN: TOKEN,
    SPOOLER_ALLOWED_ORIGINS: "https://app.example/, http://localhost:5173",
    SPOOLER_ALLOWED_HOSTS: "Spool.example",
  });
});
afterAll(() => service.stop());

async function statusWith(headers: Record<string, string>) {
  const [response] = await once(
    get(`${service.url}/trpc/list`, { headers: { authorization, ...headers } }),
    "response",
  );
  return response.resume().statusCode;
}

test.each([
  [{ host: "localhost:7700" }, 200],
  [{ host: "[::1]:7700" }, 200],
  [{ host: "spool.example" }, 200],
  [{ host: "rebound.example" }, 403],
  [{ host: "127.0.0.1.rebound.example" }, 403],
  [{ host: "localhost:1", origin: "http://localhost:1" }, 200],
  [{ host: "localhost:1", origin: "http://localhost:2" }, 403],
  [{ origin: "https://app.example" }, 200],
  [{ origin: "http://app.example" }, 403],
  [{ origin: "null" }, 403],
  [{ "x-spindl-owner": "ana" }, 400],
  [{ "x-spindl-via": "%" }, 400],
  [{ authorization: "Bearer wrong" }, 401],
])("a plain GET with %j gets %i", async (headers, status) => {
  expect(await statusWith(headers)).toBe(status);
});

test("a balancer's health check needs no Host", async () => {
  const socket = connect(Number(new URL(service.url).port), "127.0.0.1");
  socket.write("GET /healthz HTTP/1.0\r\n\r\n");
  expect(await textOf(socket)).toMatch(/^HTTP\/1.1 200 /);
});

test("a listed origin may send the client's headers, and can read errors too", async () => {
  const origin = "https://app.example";
  const preflight = await fetch(`${service.url}/trpc/query`, { method: "OPTIONS", headers: { origin } });
  expect(preflight.headers.get("access-control-allow-headers")).toMatch(/authorization.*x-spindl-owner/);
  for (const path of ["/trpc/list", "/export"]) {
    const { status, headers } = await fetch(service.url + path, { headers: { origin } });
    expect([status, headers.get("access-control-allow-origin"), headers.get("www-authenticate")]).toEqual([
      401,
      origin,
      "Bearer",
    ]);
  }
});

test("tRPC's own client works, in batches", async () => {
  const { spool_id } = await spool(service.client);
  const link = httpBatchLink<SpoolRouter>({
    url: `${service.url}/trpc`,
    headers: { authorization },
    transformer,
  });
  const trpc = createTRPCClient<SpoolRouter>({ links: [link] });
  const [page, who] = await Promise.all([trpc.query.query({ spool_id }), trpc.whoami.query()]);
  expect([page.results, who]).toMatchObject([records(20), { role: "admin" }]);
});

test("the page has a strict policy, and nothing outside its folder is served", async () => {
  const policy = (await fetch(service.url)).headers.get("content-security-policy");
  expect(policy).toContain("default-src 'none'; script-src 'self'; style-src 'self';");
  for (const path of ["/../service.js", "/%2e%2e/service.js", "/..%2fservice.js"]) {
    const [response] = await once(get(service.url, { path }), "response");
    expect([400, 404]).toContain(response.resume().statusCode);
  }
});

test("the log tells who read which spool, without tokens, links or data", async () => {
  const owner = { issuer: "https://id.example", subject: "ana" };
  const client = createSpoolClient({ url: service.url, token: TOKEN, owner, via: "spooler_query" });
  const { spool_id } = await spool(client, [{ salary: "confidential" }]);
  const { path } = await client.link({ spool_id, search: "confidential" });
  await (await fetch(service.url + path)).text();
  await client.query({ spool_id, search: "confidential" });
  await failure(client.query({ spool_id, sort_by: "confidential" }));

  const lines = await eventually(() => {
    const all = service
      .log()
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    const about = all.filter(({ spools }) => spools?.includes(spool_id));
    expect(about.map(({ route }) => route)).toEqual(["create", "link", "export", "query", "query"]);
    return about;
  });
  const who = { token_name: "first-admin", workspace: "default", owner: [owner.issuer, owner.subject] };
  expect(lines.slice(2)).toMatchObject([
    who,
    { ...who, via: "spooler_query", status: 200 },
    { error: "QUERY_ERROR" },
  ]);
  for (const secret of [TOKEN, "confidential", "salary", path.slice(-20)])
    expect(service.log()).not.toContain(secret);
});

test("metrics follow latency, errors, storage and tokens saved", async () => {
  const names = [
    'spindl_request_duration_seconds_count{route="create"}',
    'spindl_errors_total{route="read",code="SPOOL_NOT_FOUND"}',
    "spindl_stored_spools",
    "spindl_stored_bytes",
    "spindl_tokens_saved",
  ];
  async function scrape() {
    const lines = (
      await (await fetch(`${service.url}/metrics`, { headers: { authorization } })).text()
    ).split("\n");
    return names.map((name) =>
      Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length) ?? 0),
    );
  }
  const before = await scrape();
  const { bytes } = await spool(service.client, records(30), { tokens: 52_000 });
  await failure(service.client.read({ spool_id: "none" }));
  expect((await scrape()).map((value, index) => value - (before[index] ?? 0))).toEqual([
    1,
    1,
    1,
    bytes,
    50_000,
  ]);
});
