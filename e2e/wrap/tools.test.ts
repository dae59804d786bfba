import { beforeAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { connectAdapter, connectNode, type Json } from "../support/adapter.js";
import { built, repoFile } from "../support/files.js";
import { eventually, spindl } from "../support/processes.js";
import { AWKWARD, configFile, echoAnswer, journal, wrapNode } from "./support.js";

type Connected = Awaited<ReturnType<typeof connectAdapter>>;

describe.each(["legacy", "modern"] as const)("an awkward upstream and a %s client", (era) => {
  const notes = journal();
  let up: Connected;
  beforeAll(async () => {
    const env = { ...notes.env, API_KEY: "key", SPOOLER_TOKEN: "secret", SPINDL_AUTH_TOKEN: "secret" };
    up = await connectAdapter(wrapNode(AWKWARD), "stdio", { era, env, answer: echoAnswer });
  });

  test("starts once despite its banner, with its instructions and standard error passed on", () => {
    expect(notes.count("start")).toBe(1);
    expect(up.client.getInstructions()).toContain("Mind the gap.");
    expect(up.log()).toContain("awkward is starting");
  });

  test("gets its API key, and none of the adapter's secrets", async () => {
    const env = await up.json("up_env");
    expect(env.API_KEY).toBe("key");
    expect(Object.values(env)).not.toContain("secret");
  });

  test("pages with a stuck cursor give each tool once, under a valid name that reaches it", async () => {
    const names = await up.names();
    expect(new Set(names).size).toBe(names.length);
    expect(names).toContain("up_spawn");
    for (const name of names) expect(name).toMatch(/^[\w-]{1,64}$/);
    const awkward = names.filter((name) => /^up_(files|nnn|list_tools_)/.test(name));
    const reached = await Promise.all(awkward.map((name) => up.text(name)));
    expect(reached.sort()).toEqual(["files.read", "files_read", "list_tools", "n".repeat(70)]);
    expect((await up.json("up_list_tools")).data.total_tools).toBe(names.length);
  });

  test("a broken schema harms no tool, not even its own", async () => {
    expect(await up.text("up_broken")).toBe("works");
  });

  test("$ref, definitions and unknown fields pass unchanged, in definitions and results", async () => {
    const raw = (method: string, params: Json) => up.client.request({ method, params }, z.looseObject({}));
    expect((await raw("tools/list", {})).tools.find(({ name }: Json) => name === "up_odd")).toMatchObject({
      inputSchema: {
        properties: { at: { $ref: "#/definitions/point" } },
        definitions: { point: {} },
        "x-vendor": true,
      },
      annotations: { readOnlyHint: true },
      vendor: { rank: 1 },
    });
    const result = await raw("tools/call", { name: "up_odd" });
    expect(result).toMatchObject({ content: [{ text: "odd", vendor: 1 }], _meta: { trace: "t" }, vendor: 2 });
  });

  test("a validating client accepts small and spooled results of a tool with an output schema", async () => {
    await up.names();
    expect((await up.call("up_typed", { count: 1 })).structuredContent).toEqual({
      rows: [{ id: 0, name: "row 0" }],
    });
    expect((await up.json("up_typed", { count: 5000 })).data.spooled_data[0].total_records).toBe(5000);
  });

  test("integers beyond 2^53 in structured content keep every digit", async () => {
    const [{ spool_id }] = (await up.json("up_ids", { count: 2000 })).data.spooled_data;
    const page = await up.text("up_spooler_query", { spool_id, filters: [{ column: "row", value: 7 }] });
    expect(page).toContain(`"id":${2n ** 63n + 7n}`);
  });

  test("a protocol error is an UPSTREAM_ERROR, unless the client must act on it", async () => {
    const { error } = await up.json("up_refuse");
    expect(error).toMatchObject({
      error_code: "UPSTREAM_ERROR",
      error_message: expect.stringContaining("No such thing"),
    });
    await expect(up.call("up_sign_in")).rejects.toMatchObject({ code: -32042 });
  });

  test("progress arrives, and cancelling reaches the upstream", async () => {
    const abort = new AbortController();
    await expect(
      up.call("up_hang", {}, { signal: abort.signal, onprogress: () => abort.abort() }),
    ).rejects.toThrow();
    await eventually(() => expect(notes.count("notifications/cancelled")).toBe(1));
  });

  test("its question and its log reach the client, and the call runs once", async () => {
    expect(await up.json("up_ask", { who: "ann" })).toEqual({ asked: "ann" });
    expect(up.heard("message")).toEqual([{ level: "info", data: "ann" }]);
    expect(notes.count("ask ann")).toBe(1);
  });

  if (era === "legacy") {
    test("it hears of the client's log level and changed roots", async () => {
      await up.client.setLoggingLevel("debug");
      await up.client.sendRootsListChanged();
      await eventually(() =>
        expect(["level debug", "notifications/roots/list_changed"].map(notes.count)).toEqual([1, 1]),
      );
    });
  }

  test("the client hears of a new tool", async () => {
    await up.listen();
    await up.call("up_grow");
    expect(await up.text("up_grown")).toBe("grown");
    await eventually(() => expect(up.heard("tools/list_changed")).toHaveLength(1));
  });

  test("when it dies, the call fails and is not repeated, and the next call reconnects", async () => {
    const pid = await up.json("up_pid");
    const { error } = await up.json("up_die");
    expect(error).toMatchObject({
      error_code: "UPSTREAM_ERROR",
      error_message: expect.stringContaining("exited with code 3"),
    });
    expect(await up.json("up_pid")).not.toBe(pid);
    expect(notes.count("die")).toBe(1);
  });
});

test.each(["legacy", "modern"] as const)(
  "a %s client hears a modern-only upstream's question and new tool",
  async (era) => {
    const up = await connectAdapter(wrapNode(repoFile("e2e/wrap/fixtures/modern-only.mjs")), "stdio", {
      era,
      answer: echoAnswer,
    });
    expect(await up.json("up_ask")).toEqual({ asked: "ann" });
    await up.listen();
    await up.call("up_grow");
    await eventually(() => expect(up.heard("tools/list_changed")).toHaveLength(1));
    expect(await up.json("up_grown")).toBe("grown");
  },
);

test("an upstream that exits on the modern handshake gets the older one", async () => {
  const up = await connectAdapter(wrapNode(AWKWARD), "stdio", { era: "modern", env: { STRICT: "1" } });
  expect(await up.text("up_b")).toBe("b");
});

test.each([
  [[], "2026-07-28"],
  [["--protocol", "legacy"], "2025-11-25"],
])("with %j, an upstream of both eras speaks %s", async (flags, revision) => {
  const upstream = [process.execPath, repoFile("e2e/conformance/fixture.mjs")];
  const { stdout } = await spindl(["wrap", "--prefix", "up", "--check", ...flags, "--", ...upstream]);
  expect(stdout).toContain(`up: ready (${revision})`);
});

test("an upstream with only prompts is served", async () => {
  const script = `
    import { McpServer } from "@modelcontextprotocol/server";
    import { serveStdio } from "@modelcontextprotocol/server/stdio";
    const server = new McpServer({ name: "prompts", version: "1" });
    server.registerPrompt("plan", {}, () => ({ messages: [] }));
    serveStdio(() => server);`;
  const up = await connectAdapter(wrapNode("--input-type=module", "-e", script));
  expect((await up.client.listPrompts()).prompts).toMatchObject([{ name: "up_plan" }]);
});

test("a call may take over 60 s", async () => {
  const fastClock =
    "const real = setTimeout; globalThis.setTimeout = (run, ms, ...rest) => real(run, ms / 100, ...rest);";
  const [, ...args] = wrapNode(AWKWARD);
  const node = ["--import", `data:text/javascript,${fastClock}`, built("cli.js")];
  const up = await connectNode([...node, "wrap", "--start-timeout", "9000", ...args]);
  expect(await up.text("up_sleep", { ms: 900 })).toBe("awake");
});

test("a config sets names, categories, thresholds, guides and approval for each server and tool", async () => {
  const server = (spindl: object) => ({ command: process.execPath, args: [AWKWARD], spindl });
  const tools = {
    typed: { spool: false },
    broken: { spool: false },
    b: { guide: "See @typed.", approval: { path: ["/etc/*"] } },
  };
  const config = configFile({
    a_: server({ include: ["b", "typed", "broken"], category: "letters", tools }),
    a: server({ exclude: ["files*", "typed"] }),
    tight: server({ prefix: "t", include: ["typed"], maxInlineTokens: 300, maxResponseTokens: 300 }),
  });
  const up = await connectAdapter(["wrap", "--config", config, "--approve", "pid"]);
  const names = await up.names();
  expect(names.filter((name) => /files|typed|spooler_query/.test(name)).sort()).toEqual([
    "a_typed",
    "spindl_spooler_query",
    "t_typed",
  ]);
  const { letters } = (await up.json("spindl_list_tools", { category: "letters" })).data.categories;
  expect(letters).toHaveLength(3);
  const b = letters.find(({ name }: Json) => /^a_b(_|$)/.test(name)).name;
  expect([await up.text(b, { path: "/srv" }), await up.text("a__b")]).toEqual(["b", "_b"]);
  expect((await up.json("spindl_describe_tool", { tool_name: b })).guide).toContain("See a_typed.");
  for (const name of [b, "a_pid"]) {
    expect((await up.json(name, { path: ["/srv", "/etc/hosts"] })).error.error_code).toBe("APPROVAL_DENIED");
  }
  expect((await up.call("a_typed", { count: 5000 })).structuredContent.rows).toHaveLength(5000);
  expect((await up.json("t_typed", { count: 60 })).data.spooled_data).toHaveLength(1);
});

test("--keep-names and --lean", async () => {
  const up = await connectAdapter(["wrap", "--keep-names", "--lean", "--", process.execPath, AWKWARD]);
  const odd = (await up.client.listTools()).tools.find(({ name }: Json) => name === "odd");
  expect(odd.description).toBe("Is odd.");
  expect(odd.inputSchema.properties.at).toEqual({ $ref: "#/definitions/point" });
  expect((await up.json("spindl_describe_tool", { tool_name: "odd" })).guide).toMatch(
    /much more to say[\s\S]*Where it is/,
  );
});

test("--check prints each upstream's state, names and tokens, and fails if one is down", async () => {
  const config = configFile({
    good: { command: process.execPath, args: [AWKWARD], spindl: { exclude: ["good_odd"] } },
    bad: { command: "spindl-no-such" },
  });
  const { code, stdout } = await spindl(["wrap", "--config", config, "--check"]);
  expect(stdout).toMatch(/^good: ready \(2025-06-18\), \d+ tools, about \d+ tokens$/m);
  expect(stdout).toMatch(/^ +\d+ {2}good_odd$/m);
  expect(stdout).toContain('bad: failed: the command "spindl-no-such" was not found');
  expect(stdout).toContain('warning: "good_odd" matches none');
  expect(code).toBe(1);
});
