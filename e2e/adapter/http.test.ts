import { request } from "node:http";
import { connect } from "node:net";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Hono } from "hono";
import { bearerAuth, defineTool, MCPServer, type MCPServerOptions } from "spindl";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { connectUrl, type Json } from "../support/adapter.js";
import { eventually } from "../support/processes.js";
import { INITIALIZE, initialize, modernCall, post } from "./raw-requests.js";

function start(options: Partial<MCPServerOptions> = {}) {
  const server = new MCPServer({ prefix: "lab", logLevel: "silent", ...options });
  onTestFinished(() => server.close());
  return server.register(
    defineTool({ name: "ping", description: "Before @list_tools", execute: () => "pong" }),
  );
}

/** `fetch` does not let a caller set Host. */
const statusWith = (url: string, headers: Record<string, string>) =>
  new Promise((resolve, reject) => {
    const sent = request(url, { method: "DELETE", headers }, (response) =>
      resolve(response.resume().statusCode),
    );
    sent.on("error", reject).end();
  });

test("fifty concurrent clients with different prefixes each see only their own names", async () => {
  const server = start({ instancePrefix: "fallback" });
  const urls = [(await server.runHttp({ port: 0 })).url, (await server.runSse({ port: 0 })).url];
  const visits = Array.from({ length: 50 }, async (_, at) => {
    const headers = { "X-Spindl-Prefix": `Team${at}` };
    const lab = await connectUrl(urls[at % 5 ? 0 : 1] as string, {
      headers,
      era: at % 5 > 2 ? "modern" : "legacy",
    });
    const own = (name: string) => `team${at}_lab_${name}`;
    const { tools } = await lab.client.listTools();
    expect(tools.map(({ name }: Json) => name)).toEqual(["list_tools", "describe_tool", "ping"].map(own));
    expect(tools[2].description).toBe(`Before ${own("list_tools")}`);
    expect((await lab.json(own("ping"))).data).toBe("pong");
    expect((await lab.json(`team${at + 1}_lab_ping`)).error.error_code).toBe("TOOL_NOT_FOUND");
    await lab.client.close();
  });
  await Promise.all(visits);
  expect(await (await connectUrl(urls[0] as string)).names()).toContain("fallback_lab_ping");
});

describe.each(["runHttp", "runSse"] as const)("%s", (run) => {
  test("binds loopback, and checks Host and Origin", async () => {
    const server = start({ allowedHosts: ["mcp.example:8443"], allowedOrigins: ["https://app.example/"] });
    const { url, host } = await server[run]({ port: 0 });
    expect(host).toBe("127.0.0.1");
    const refused = ["evil.example", "127.0.0.1.evil.example", "localhost.evil.example:80"];
    for (const name of refused) expect(await statusWith(url, { host: name })).toBe(403);
    for (const origin of ["https://evil.example", "http://app.example", "null"]) {
      expect(await statusWith(url, { origin })).toBe(403);
    }
    const passed = await statusWith(url, {});
    expect(passed).not.toBe(403);
    for (const name of ["localhost:1", "[::1]", "MCP.example"])
      expect(await statusWith(url, { host: name })).toBe(passed);
    const preflight = await fetch(url, { method: "OPTIONS", headers: { origin: "https://app.example" } });
    expect(preflight.headers.get("access-control-allow-origin")).toBe("https://app.example");
  });

  test("refuses to go beyond loopback without auth", async () => {
    await expect(start()[run]({ host: "0.0.0.0", port: 0 })).rejects.toThrow("--allow-unauthenticated");
  });

  test("close ends its clients' streams and frees the port", async () => {
    const server = start();
    const { url, port } = await server[run]({ port: 0 });
    const { client } = await connectUrl(url);
    await server.close();
    await client.close();
    const error = await new Promise((resolve) => connect(port, "127.0.0.1").on("error", resolve));
    expect(error).toMatchObject({ code: "ECONNREFUSED" });
  });
});

test.each(["legacy", "auto"] as const)(
  "fetch mounts at any path of a Hono app, for a client in %s mode",
  async (mode) => {
    const app = new Hono().mount("/tools/lab", start().fetch);
    const fetch = async (url: string | URL, init?: RequestInit) => app.request(url.toString(), init);
    const client = new Client({ name: "test", version: "1" }, { versionNegotiation: { mode } });
    await client.connect(new StreamableHTTPClientTransport(new URL("http://localhost/tools/lab"), { fetch }));
    expect(JSON.stringify(await client.callTool({ name: "lab_ping" }))).toContain("pong");
    expect((await fetch("http://evil.example/tools/lab")).status).toBe(403);
    await client.close();
  },
);

test("bad requests get a status and a cause", async () => {
  const { url } = await start().runHttp({ port: 0 });
  const send = (body: string, type = "application/json") =>
    fetch(url, { method: "POST", body, headers: { "content-type": type } });
  expect((await send("{")).status).toBe(400);
  expect((await send("{}", "text/plain")).status).toBe(415);
  expect((await post(url, { method: "tools/list" })).body.error.message).toContain("Mcp-Session-Id");
  expect((await post(url, { method: "tools/list" }, { "mcp-session-id": "unknown" })).status).toBe(404);
  expect((await modernCall(url, { name: "lab_ping", arguments: [] })).body.error.code).toBe(-32602);
  expect(await (await fetch(new URL("/", url))).text()).toContain("MCP is at /mcp");
});

test("a session is closed when idle, but not while its stream is open", async () => {
  const { url } = await start({ sessionIdleSeconds: 1 }).runHttp({ port: 0 });
  const [listening, left] = [await connectUrl(url), await connectUrl(url)];
  const session = { "mcp-session-id": left.transport.sessionId };
  await left.call("lab_ping");
  await left.client.close();
  // Each look counts as use, so they come further apart than the limit.
  await eventually(async () => {
    await new Promise((resolve) => setTimeout(resolve, 1200));
    expect((await post(url, { method: "ping" }, session)).status).toBe(404);
  });
  expect((await listening.json("lab_ping")).data).toBe("pong");
});

test("an idle time beyond a timer's reach keeps sessions open", async () => {
  const { url } = await start({ sessionIdleSeconds: 1e9 }).runHttp({ port: 0 });
  const session = await initialize(url);
  await new Promise((resolve) => setTimeout(resolve, 10));
  expect((await post(url, { method: "ping" }, session)).status).toBe(200);
});

test("SPINDL_AUTH_TOKEN guards a server that has no auth of its own", async () => {
  vi.stubEnv("SPINDL_AUTH_TOKEN", "from-env");
  onTestFinished(() => void vi.unstubAllEnvs());
  const statuses = async (server: MCPServer) => {
    const { url } = await server.runHttp({ port: 0 });
    const status = async (token: string) =>
      (await post(url, INITIALIZE, { authorization: `Bearer ${token}` })).status;
    const mounted = await server.fetch(new Request(url));
    return [await status("from-env"), await status("from-code"), mounted.status];
  };
  expect(await statuses(start())).toEqual([200, 401, 401]);
  expect(await statuses(start({ auth: bearerAuth("from-code") }))).toEqual([401, 200, 401]);
});

test("a parked call resumes once, and only for the same caller, tool and arguments", async () => {
  const wiped: string[] = [];
  const server = start({ auth: { verify: (subject) => ({ issuer: "test", subject, scopes: [] }) } });
  const input = z.object({ host: z.string() });
  for (const name of ["wipe", "erase"]) {
    server.register(
      defineTool({
        name,
        description: "Wipes",
        input,
        needsApproval: true,
        execute: ({ host }) => wiped.push(host),
      }),
    );
  }
  const { url } = await server.runHttp({ port: 0 });
  const call = async (params: object, who = "ann") =>
    (
      await modernCall(
        url,
        { name: "lab_wipe", arguments: { host: "a" }, ...params },
        { authorization: `Bearer ${who}` },
      )
    ).body;
  const first = (await call({})).result;
  const inputResponses = Object.fromEntries(
    Object.keys(first.inputRequests).map((key) => [key, { action: "accept" }]),
  );

  expect((await call({ inputResponses })).result.resultType).toBe("input_required");
  const { requestState } = (await call({ requestState: first.requestState })).result;
  const retry = { inputResponses, requestState };
  for (const refused of [
    await call({ ...retry, requestState: first.requestState }),
    await call({ ...retry, arguments: { host: "b" } }),
    await call({ ...retry, name: "lab_erase" }),
    await call(retry, "bob"),
  ]) {
    expect(refused.error.message).toContain("Invalid or expired requestState");
  }
  expect(wiped).toEqual([]);
  expect((await call(retry)).result.resultType).toBe("complete");
  expect((await call(retry)).error.code).toBe(-32602);
  expect(wiped).toEqual(["a"]);
});

test("bad options fail at construction", () => {
  expect(() => start({ prefix: "__" })).toThrow("prefix");
  expect(() => start({ spooler: { maxPageSize: 0 } })).toThrow("maxPageSize");
  expect(() => start({ spoooler: {} } as Json)).toThrow('"spoooler"');
  expect(() => start({ auth: {} as Json })).toThrow("auth.verify");
  expect(() => start().registerPrompt({ name: "two words", get: () => "" })).toThrow("two words");
});
