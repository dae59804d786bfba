// A script in a client's code mode, and an MCP App's view, get what the upstream sent.
import { beforeAll, describe, expect, test } from "vitest";
import type { Json } from "../support/adapter.js";
import { many, prose, resultOf, textsOf, wrapEcho } from "./echo.js";

type Wrapped = Awaited<ReturnType<typeof wrapEcho>>;

const orders = many(3000, (id) => ({ id, city: `Town ${id % 7}` }));
const asResult = (value: Json) => ({ ...resultOf(JSON.stringify(value)), structuredContent: value });
const large = asResult({ orders });
const isSummary = (reply: Json) => reply._meta?.["spindl/summary"] !== undefined;
const listOf = async ({ client }: Wrapped): Promise<Record<string, Json>> =>
  Object.fromEntries((await client.listTools()).tools.map((tool: Json) => [tool.name, tool]));

const CODEX = { name: "codex-mcp-client", version: "0.177.3" };
const APPS = { "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } };

describe.each([[[]], [["--client=codex"]]])("Codex, with the flags %j", (flags) => {
  let codex: Wrapped;
  beforeAll(async () => {
    codex = await wrapEcho(flags, { info: CODEX });
  });
  const call = (callId: string, name: string, args: Json) =>
    codex.client.callTool({ name, arguments: args, _meta: { callId } });

  test("gives a script the whole result and its type, and a model a summary", async () => {
    expect((await listOf(codex)).up_typed.outputSchema).toEqual({ type: "object" });
    expect(await call("exec-1", "up_typed", { result: large })).toEqual(large);
    expect(isSummary(await call("call_1", "up_echo", { result: large }))).toBe(true);
    expect(await codex.echo(large), "a call with no id may be either's").toEqual(large);
  });

  test("gives a script all pages in the shape of one", async () => {
    const results = many(3, (page) =>
      asResult({ data: { orders: orders.slice(page * 1000 - 1000, page * 1000) }, has_more: page < 3 }),
    );
    const reply = await call("exec-2", "up_pages", { results, all_pages: true });
    expect(JSON.parse(reply.content[0].text)).toEqual({ data: { orders }, has_more: false });
    expect(reply.structuredContent).toEqual({ data: { orders }, has_more: false });
    expect(JSON.parse(reply.content[1].text)).toEqual({ pages: { fetched: 3, complete: true } });
  });

  test("tells a script in its data that pages are missing", async () => {
    const results = [asResult({ orders, has_more: true }), { ...resultOf("No access."), isError: true }];
    const { structuredContent } = await call("exec-3", "up_pages", { results, all_pages: true });
    expect(structuredContent).toEqual({
      orders,
      has_more: true,
      _partial: expect.stringContaining("No access"),
    });
  });

  test.each([
    ["no records", [[]]],
    ["one record", [[{ id: 1 }]]],
    [
      "strings",
      [
        ["a", "b"],
        ["c", "d"],
      ],
    ],
    [
      "nested and sparse records",
      [
        [
          { id: 1, user: { tags: ["a"] }, price: "$1,200" },
          { id: 2, user: null },
        ],
        [{ id: 3 }, { id: 4, at: "2024-01-10" }],
      ],
    ],
  ])("gives a script all pages of %s as they were sent", async (_, pages: Json[][]) => {
    for (const shape of [
      (items: Json[]) => items,
      (items: Json[], has_more = false) => ({ items, has_more }),
    ]) {
      const results = pages.map((items, at) => resultOf(JSON.stringify(shape(items, at < pages.length - 1))));
      const [text = ""] = textsOf(await call("exec-5", "up_pages", { results, all_pages: true, limit: 2 }));
      expect(JSON.parse(text)).toEqual(shape(pages.flat()));
    }
  });

  test("keeps that shape where the page after the last is a sentence", async () => {
    const results = [JSON.stringify({ items: orders.slice(0, 2) }), "No results found."].map((text) =>
      resultOf(text),
    );
    const [text = ""] = textsOf(await call("exec-6", "up_pages", { results, all_pages: true, limit: 2 }));
    expect(JSON.parse(text)).toEqual({ items: orders.slice(0, 2) });
  });

  test("gives a script pages of CSV as records", async () => {
    const results = ["id,city\n1,Ayr\n2,Bath", "id,city\n3,Cork\n4,Derry"].map((text) => resultOf(text));
    const [text = ""] = textsOf(await call("exec-4", "up_pages", { results, all_pages: true, limit: 2 }));
    expect(JSON.parse(text)).toEqual(
      ["Ayr", "Bath", "Cork", "Derry"].map((city, at) => ({ id: at + 1, city })),
    );
  });
});

test("a script gets the records of several calls from SQL", async () => {
  const { client } = await wrapEcho(["--from-sql", "--allow-each=pages"], { info: CODEX });
  const results = [orders.slice(0, 1500), orders.slice(1500)].map((some) => resultOf(JSON.stringify(some)));
  const args = { results, from_sql: "SELECT 1 AS page UNION ALL SELECT 2" };
  const [data = "", about = ""] = textsOf(
    await client.callTool({ name: "up_pages", arguments: args, _meta: { callId: "exec-1" } }),
  );
  expect(JSON.parse(data)).toEqual(
    orders.map((order) => ({ ...order, _args: { page: order.id > 1500 ? 2 : 1 } })),
  );
  expect(JSON.parse(about)).toEqual({
    calls: { made: 2, failed: 0 },
    partial: expect.stringContaining("only one page"),
  });
});

test.each([
  ["1.19.5", {}, false],
  ["1.19.5", { OPENCODE_EXPERIMENTAL_CODE_MODE: "true" }, true],
  ["2.0.1", {}, true],
])(
  "opencode %s with %j, whose scripts bear no mark, gets results whole: %s",
  async (version, env, isWhole) => {
    const opencode = await wrapEcho(["--client=opencode"], { info: { name: "opencode", version }, env });
    expect("outputSchema" in (await listOf(opencode)).up_typed).toBe(isWhole);
    expect(isSummary(await opencode.call("up_typed", { result: large }))).toBe(!isWhole);
  },
);

test("all_pages gives a model a few records themselves, and a summary of many", async () => {
  const up = await wrapEcho(["--client=other"]);
  const allOf = (items: Json[]) =>
    up.call("up_pages", { results: [asResult({ items, has_more: false })], all_pages: true });
  for (const items of [orders.slice(0, 2), many(9, (id) => ({ id, body: prose(20) }))]) {
    const [text = "", about, note] = textsOf(await allOf(items));
    expect(JSON.parse(text).items).toEqual(items);
    expect([about, note]).toEqual([
      expect.stringContaining('"complete":true'),
      expect.stringMatching(/^Stored as/),
    ]);
  }
  expect(isSummary(await allOf(orders.slice(0, 400)))).toBe(true);
});

describe("an MCP App", () => {
  const isWhole = async (host: Wrapped, name: string) => {
    const reply = await host.call(name, { result: large });
    if (!isSummary(reply)) expect(reply).toMatchObject(large);
    return !isSummary(reply);
  };

  test.each(["legacy", "modern"] as const)(
    "under a prefix keeps its data and its names, for a %s host",
    async (era) => {
      const host = await wrapEcho([], { app: true, extensions: APPS, era });
      const listed = await listOf(host);
      expect(listed.up_chart._meta).toEqual({ ui: { resourceUri: "ui://echo/chart" } });
      for (const name of ["poll", "echo", "chart"]) expect(listed[name]._meta.ui.visibility).toEqual(["app"]);
      expect(Object.keys(listed).filter((name) => ["up_poll", "report"].includes(name))).toEqual([]);
      for (const name of ["up_chart", "poll", "echo"]) expect(await isWhole(host, name), name).toBe(true);
      expect(await isWhole(host, "up_echo")).toBe(false);
    },
  );

  test.each([APPS, undefined])(
    "with names kept, has whole what its view may have asked for: %j",
    async (extensions) => {
      const host = await wrapEcho(["--keep-names", "--client=claude-desktop"], { app: true, extensions });
      expect(await isWhole(host, "echo")).toBe(extensions !== undefined);
      await host.client.readResource({ uri: "ui://echo/chart" });
      expect(await isWhole(host, "echo")).toBe(true);
      expect(await isWhole(host, "report")).toBe(false);
    },
  );

  test("keeps its own tools from a model that finds tools on demand", async () => {
    const host = await wrapEcho(["--on-demand"], { app: true, extensions: APPS });
    expect(await host.names()).toEqual(expect.arrayContaining(["up_chart", "poll"]));
    for (const args of [{}, { query: "poll" }])
      expect(await host.text("up_list_tools", args)).not.toContain("up_poll");
    for (const name of ["poll", "up_poll"]) {
      const replies = [
        await host.json("up_call_tool", { name, arguments: { result: resultOf("{}") } }),
        await host.json("up_describe_tool", { tool_name: name }),
      ];
      for (const { error } of replies) expect(error.error_code).toBe("TOOL_NOT_FOUND");
    }
  });

  test("in a client that shows no views, is an ordinary server without its view's tools", async () => {
    const terminal = await wrapEcho(["--keep-names", "--client=claude-code"], { app: true });
    expect(await terminal.names()).not.toContain("poll");
    expect((await terminal.json("poll", { result: large })).error.error_code).toBe("TOOL_NOT_FOUND");
    expect(await isWhole(terminal, "chart")).toBe(false);
  });
});
