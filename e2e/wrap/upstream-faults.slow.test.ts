import { setTimeout as delay } from "node:timers/promises";
import { Client } from "@modelcontextprotocol/client";
import { StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { beforeAll, describe, expect, test } from "vitest";
import { deferred } from "../../apps/mcp-server/src/deferred.js";
import { connectAdapter, type Json } from "../support/adapter.js";
import { built } from "../support/files.js";
import { eventually, startNode } from "../support/processes.js";
import { type Behaviour, rpcError, sendJson, startHostedServer } from "./hosted-server.js";

const wrapUrl = (url: string, ...flags: string[]) => ["wrap", "--prefix", "up", "--url", url, ...flags];

async function wrapped(behaviour: Behaviour, path = "/mcp", ...flags: string[]) {
  const server = await startHostedServer(behaviour);
  return { server, up: await connectAdapter(wrapUrl(server.origin + path, ...flags)) };
}

// This list takes 12 s, so it is asked for first and checked last.
let slowList: Promise<Json>;
beforeAll(async () => {
  async function listPage({ cursor = "0" }) {
    await delay(300);
    const nextCursor = cursor === "39" ? null : String(Number(cursor) + 1);
    return { resources: [{ name: cursor, uri: `note://${cursor}` }], nextCursor };
  }
  const { up } = await wrapped({ methods: { "resources/list": listPage } });
  slowList = up.client.listResources().catch((error: unknown) => error);
});

describe.each(["/mcp", "/sse"])("an upstream at %s", (path) => {
  let server: Awaited<ReturnType<typeof wrapped>>["server"];
  let up: Awaited<ReturnType<typeof wrapped>>["up"];
  let runs = 0;
  let held = { arrived: deferred(), released: deferred() };

  beforeAll(async () => {
    const tools: Behaviour["tools"] = {
      count: () => ++runs,
      async hold() {
        held.arrived.resolve();
        await held.released.promise;
        return "released";
      },
      refuse({ status, body, headers }, { response }) {
        runs++;
        response.writeHead(status, headers).end(body);
      },
      quote: (_, { request, response }) => sendJson(response, 400, { key: request.headers["x-key"] }),
      reset: (_, { request }) => void request.socket.resetAndDestroy(),
    };
    const methods = { "resources/read": ({ uri }: Json) => ({ contents: [{ uri, text: "read" }] }) };
    ({ server, up } = await wrapped({ tools, methods }, path, "--header", "X-Key: open-sesame"));
  });

  /** The error of a call that fails while another is in flight, which must succeed on the same session. */
  async function failureBeside(tool: string, args?: object) {
    held = { arrived: deferred(), released: deferred() };
    const sessions = server.state.initialized.length;
    const other = up.json("up_hold");
    await held.arrived.promise;
    const { error } = await up.json(tool, args);
    held.released.resolve();
    expect([await other, server.state.initialized.length]).toEqual(["released", sessions]);
    return error;
  }

  test.each([404, 400])(
    "HTTP %i for an expired session: each call runs once, on one new session",
    async (status) => {
      server.state.unknownSessionStatus = status;
      const [before, sessions] = [runs, server.state.initialized.length];
      server.forgetSessions();
      const counts = await Promise.all([1, 2, 3].map(() => up.json("up_count")));
      expect(counts.sort()).toEqual([before + 1, before + 2, before + 3]);
      expect(server.state.initialized).toHaveLength(sessions + 1);
      server.forgetSessions();
      expect((await up.client.readResource({ uri: "note://a" })).contents[0].text).toBe("read");
    },
  );

  test.each([
    [400, JSON.stringify(rpcError("No session is called x")), "No session is called x"],
    [400, "The limit is 100", "The limit is 100"],
    [403, '{"message":"Read-only plan"}', "Read-only plan"],
    [413, "<html><style>b{}</style><h1>Too <b>large</b></h1></html>", "(Too large)"],
    [502, "Bad gateway", "Bad gateway"],
  ])("HTTP %i fails only its own call, with the message: %s", async (status, body, message) => {
    const before = runs;
    const error = await failureBeside("up_refuse", { status, body });
    expect(error.error_message).toContain(`HTTP ${status}`);
    expect(error.error_message).toContain(message);
    expect(error.suggestion?.includes("may have taken effect") ?? false).toBe(status >= 500);
    expect([error.retry_eligible, runs]).toEqual([false, before + 1]);
  });

  test("a reset socket fails only its own call, which is not repeated", async () => {
    expect(await failureBeside("up_reset")).toMatchObject({
      error_message: expect.stringContaining("broke"),
      retry_eligible: false,
      suggestion: expect.stringContaining("may have taken effect"),
    });
  });

  test("a key that an error quotes is hidden", async () => {
    expect((await up.json("up_quote")).error.error_message).toContain('{"key":"[hidden]"}');
  });

  test.each([
    [429, "7", 7],
    [429, "Thu, 01 Jan 2015 00:00:00 GMT", 0],
    [429, "soon", undefined],
    [503, "120", 120],
  ])("HTTP %i with Retry-After: %s can be retried", async (status, header, seconds) => {
    const error = await failureBeside("up_refuse", { status, headers: { "retry-after": header } });
    expect([error.retry_eligible, error.retry_after_seconds]).toEqual([true, seconds]);
    expect(error.suggestion).toContain(seconds === undefined ? "Wait a while" : `Wait ${seconds} s`);
  });

  test("a Retry-After date in the future becomes seconds", async () => {
    const headers = { "retry-after": new Date(Date.now() + 3_600_000).toUTCString() };
    const { error } = await up.json("up_refuse", { status: 429, headers });
    expect(Math.round(error.retry_after_seconds / 600)).toBe(6);
  });

  test("a call is sent only once more, however often the session is said to be lost", async () => {
    const before = runs;
    expect((await up.json("up_refuse", { status: 404 })).error.error_message).toContain("lost the session");
    expect(runs).toBe(before + 2);
  });

  test("a call to a server that has gone was not sent", async () => {
    server.close();
    await eventually(async () =>
      expect((await up.json("up_count")).error).toMatchObject({
        error_message: expect.stringContaining("connection refused"),
        retry_eligible: true,
      }),
    );
  });
});

describe("lists", () => {
  const tool = (name: string, more = {}) => ({ name, inputSchema: { type: "object" }, ...more });
  const resource = (name: string) => ({ name, uri: `note://${name}` });
  let up: Awaited<ReturnType<typeof wrapped>>["up"];
  let listResources: NonNullable<Behaviour["methods"]>[string];
  const listed = async () => (await up.client.listResources()).resources.map(({ name }: Json) => name);

  beforeAll(async () => {
    const second = [
      tool("b", { execution: { taskSupport: "optional" } }),
      tool("research", { execution: { taskSupport: "required" } }),
    ];
    ({ up } = await wrapped({
      methods: {
        "tools/list": ({ cursor }) =>
          cursor === "" ? { tools: second } : { tools: [tool("a")], nextCursor: "" },
        "resources/list": (...args) => listResources(...args),
        "prompts/list": (_, { response }) => sendJson(response, 500, rpcError("The database is down")),
      },
    }));
  });

  test("an empty nextCursor is followed, and a tool that needs tasks is left out", async () => {
    expect((await up.names()).filter((name) => /^up_(a|b|research)$/.test(name))).toEqual(["up_a", "up_b"]);
    expect((await up.json("up_list_tools")).data.left_out).toMatchObject([
      { name: "research", reason: expect.stringContaining("task") },
    ]);
  });

  test("a server that means the end by an empty cursor still has its list", async () => {
    listResources = () => ({ resources: [resource("again")], nextCursor: "" });
    expect(await listed()).toEqual(["again"]);
    listResources = ({ cursor }, { response }) =>
      cursor === ""
        ? sendJson(response, 400, rpcError("Bad cursor"))
        : { resources: [resource("once")], nextCursor: "" };
    expect(await listed()).toEqual(["once"]);
  });

  test("a list that fails is an error, not an empty list", async () => {
    await expect(up.client.listPrompts()).rejects.toThrow(/could not list its prompts.*database is down/);
  });
});

test("instructions that a client would cut off can be read through list_tools", async () => {
  const instructions = `${"Mind the gap. ".repeat(200)}Never delete the archive.`;
  const serverInfo = { name: "wordy", version: "1" };
  const initialize = () => ({ protocolVersion: "2025-06-18", capabilities: {}, serverInfo, instructions });
  const { up } = await wrapped({ methods: { initialize } });
  expect(await up.text("up_list_tools")).toContain("Never delete the archive.");
});

test("the client's extensions reach the upstream, but for tasks", async () => {
  const server = await startHostedServer({});
  const { child } = startNode([built("cli.js"), ...wrapUrl(server.url)]);
  const ui = { "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } };
  const capabilities = { extensions: { ...ui, "io.modelcontextprotocol/tasks": {} } };
  const client = new Client({ name: "test", version: "1" }, { capabilities });
  await client.connect(new StdioServerTransport(child.stdout, child.stdin));
  expect(server.state.initialized.map((params) => params.capabilities)).toEqual([{ extensions: ui }]);
  await client.close();
});

test.each([
  ["stdio", "legacy"],
  ["stdio", "modern"],
  ["http", "modern"],
] as const)("an update for a sub-resource reaches its subscriber: %s, %s", async (transport, era) => {
  const server = await startHostedServer({ methods: { "resources/subscribe": () => ({}) } });
  const up = await connectAdapter(wrapUrl(server.url), transport, { era });
  await up.listen("file:///docs");
  const heard = () => new Set(up.heard("resources/updated").map(({ uri }) => uri));
  await eventually(() => {
    for (const uri of ["file:///docs-old/a.md", "file:///docs/a.md", "file:///docs"]) {
      server.notify("notifications/resources/updated", { uri });
    }
    expect(heard()).toEqual(new Set(["file:///docs/a.md", "file:///docs"]));
  });
});

test("a list of 40 pages at 300 ms each comes whole", async () => {
  const resources = Array.from({ length: 40 }, (_, page) => ({ name: String(page) }));
  expect(await slowList).toMatchObject({ resources });
});
