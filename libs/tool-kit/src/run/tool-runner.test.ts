// What needs no spool service. The rest is tested through an MCP client, in e2e/replies.
import { readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import {
  BaseTool,
  type CallContext,
  defineTool,
  errorEnvelope,
  mcpContent,
  ProtocolFailure,
  type RunnerOptions,
  subscribe,
  successEnvelope,
  type Tool,
  type ToolDefinition,
  ToolError,
  ToolRegistry,
  ToolRunner,
} from "../index.js";

function setUp(tools: Partial<ToolDefinition>[], options: Partial<RunnerOptions> = {}) {
  const registry = new ToolRegistry("s");
  const runner = new ToolRunner(registry, { settings: readSettings(SPOOLER_SETTINGS, {}), ...options });
  for (const tool of tools) {
    registry.register(
      tool instanceof BaseTool ? tool : { name: "t", description: "A tool.", execute: () => 1, ...tool },
    );
  }
  const call = async (name: string, args = {}, more: Partial<CallContext> = {}) => {
    const result = await runner.callTool(name, args, {
      signal: new AbortController().signal,
      reportProgress: async () => undefined,
      log: async () => undefined,
      ask: () => Promise.reject(new Error("no elicitation")),
      clientCapabilities: {},
      wantsProgress: false,
      ...more,
    });
    const text = result.content[0]?.text as string;
    expect(countTokens(text)).toBeLessThanOrEqual(4000);
    const reply = JSON.parse(text);
    expect(result.isError === true).toBe(reply.success === false);
    return reply;
  };
  return { registry, runner, call };
}

const fail = (error: unknown) => () => Promise.reject(error);
const connection = { primary: fail(new Error("Nothing here may reach a service.")) };
const wrapped = (more: Partial<Tool>): Tool => ({
  name: "read",
  prefix: "fs",
  description: "Reads a file, e.g. a log. Mail ops @list_tools.",
  category: "fs",
  inputSchema: { type: "object" },
  spooling: {},
  run: fail(new Error("gone")),
  ...more,
});

describe("replies", () => {
  const failure = (error: object) => ({
    success: false,
    error: { error_code: "EXECUTION_ERROR", retry_eligible: false, ...error },
  });
  test.each([
    ["plain data", () => ({ mail: "@t" }), { success: true, data: { mail: "@t" } }],
    ["nothing", () => undefined, { success: true, data: null }],
    [
      "an envelope",
      () => successEnvelope("@t", { guidance: "Use @t." }),
      { success: true, data: "@t", metadata: { guidance: "Use s_t." } },
    ],
    ["a loose envelope", () => ({ success: true, devices: [1] }), { success: true, devices: [1] }],
    [
      "a short stream",
      async function* () {
        yield* [{ a: "x\ny" }, 2];
      },
      { success: true, data: [{ a: "x\ny" }, 2] },
    ],
    [
      "a failure",
      () => errorEnvelope("No @t", { suggestion: "@t" }),
      failure({ error_message: "No @t", suggestion: "s_t" }),
    ],
    ["a loose failure", () => ({ success: false, error: "No" }), failure({ error_message: "No" })],
    ["an exception", fail(new Error("Boom")), failure({ error_message: "Boom" })],
    [
      "a ToolError",
      fail(new ToolError("Busy", { code: "BUSY", retryEligible: true, suggestion: "@t" })),
      failure({ error_code: "BUSY", error_message: "Busy", retry_eligible: true, suggestion: "s_t" }),
    ],
  ])("%s", async (_kind, execute, reply) => {
    expect(await setUp([{ execute }]).call("s_t")).toEqual({ platform: "spindl", ...reply });
  });

  test("MCP content has no envelope", async () => {
    const { call } = setUp([{ execute: () => mcpContent([{ type: "text", text: "[1]" }]) }]);
    expect(await call("s_t")).toEqual([1]);
  });

  test("a protocol failure is thrown", async () => {
    const failure = new ProtocolFailure(-32042, "Sign in first");
    await expect(setUp([{ execute: fail(failure) }]).call("s_t")).rejects.toBe(failure);
  });

  test("a small result never reaches for the service", async () => {
    let reached = 0;
    const primary = () => Promise.reject(new Error(`Attempt ${++reached}`));
    const data = Array.from({ length: 10 }, (_, id) => ({ id, tags: Array(20).fill("tag") }));
    const { call } = setUp([{ spoolerAutoDetect: true, execute: () => data }], { connection: { primary } });
    expect((await call("s_t")).data).toEqual(data);
    expect(reached).toBe(0);
  });

  test("each call is published", async () => {
    const events: unknown[] = [];
    const stop = subscribe("call", (event) => events.push(event));
    await setUp([{}]).call("s_t", {}, { caller: { issuer: "i", subject: "ann", scopes: [] } });
    stop();
    await setUp([{}]).call("s_t");
    expect(events).toEqual([
      {
        tool: "s_t",
        caller: { issuer: "i", subject: "ann" },
        is_error: false,
        duration_ms: expect.any(Number),
      },
    ]);
  });
});

describe("before a tool runs", () => {
  const input = z.object({ path: z.string().describe("See @t"), limit: z.int().max(5).default(2) });

  test("its input is checked and filled in", async () => {
    const { call } = setUp([
      defineTool({ name: "t", description: "", input, execute: ({ limit }) => limit * 2 }),
    ]);
    expect((await call("s_t", { path: "a" })).data).toBe(4);
    expect((await call("s_t", { limit: 9 })).error).toMatchObject({
      error_code: "VALIDATION_ERROR",
      error_message: expect.stringMatching(/path: .*; limit: .*5/),
      suggestion: expect.stringContaining('s_describe_tool with tool_name "s_t"'),
    });
  });

  test("a name under another prefix, or of any length, is not found", async () => {
    const { call } = setUp([{}], { unavailable: () => [{ name: "db", reason: "ECONNREFUSED" }] });
    expect((await call("s_t", {}, { instancePrefix: "eu" })).error).toMatchObject({
      error_code: "TOOL_NOT_FOUND",
      error_message: expect.stringContaining("ECONNREFUSED"),
      suggestion: expect.stringContaining("eu_s_t,"),
    });
    expect((await call("🦩".repeat(50_000))).error.error_code).toBe("TOOL_NOT_FOUND");
  });

  test("the user is asked where the input calls for it", async () => {
    class Remove extends BaseTool<typeof input> {
      name = "remove";
      description = "Removes a file.";
      input = input;
      removed: string[] = [];
      needsApproval = ({ path }: z.output<typeof input>) => path !== "tmp";
      execute({ path }: z.output<typeof input>) {
        this.removed.push(path);
      }
    }
    const tool = new Remove();
    const { call } = setUp([tool]);
    const asked: unknown[] = [];
    const answering = (action: string): Partial<CallContext> => ({
      ask: async ({ params }) => ({ action, turn: asked.push(params?.message) }),
    });
    await call("s_remove", { path: "tmp" });
    await call("s_remove", { path: "yes" }, answering("accept"));
    for (const client of [answering("decline"), answering("cancel"), {}]) {
      expect((await call("s_remove", { path: "no" }, client)).error.error_code).toBe("APPROVAL_DENIED");
    }
    expect(tool.removed).toEqual(["tmp", "yes"]);
    expect(asked[0]).toMatch(/s_remove.*"path": "yes"/s);
  });

  test("a guide is written, or made from the schema", async () => {
    const { call } = setUp([{ input }, { name: "u", guide: async () => "After @t." }]);
    expect(await call("s_describe_tool", { tool_name: "u" })).toEqual({
      success: true,
      tool_name: "s_u",
      guide: "After s_t.",
    });
    const { guide } = await call("s_describe_tool", { tool_name: "s_t" });
    expect(guide).toContain(
      "- `path` (string, required): See s_t\n- `limit` (integer, optional, default: 2, maximum: 5)",
    );
    expect((await call("s_describe_tool", { tool_name: "v" })).error.error_code).toBe("TOOL_NOT_FOUND");
  });

  test("a long guide comes in slices", async () => {
    const guide = "説明 😀 ".repeat(3000);
    const { call } = setUp([{ guide }]);
    let read = "";
    for (let offset = 0; offset !== undefined; ) {
      const slice = await call("s_describe_tool", { tool_name: "t", offset });
      read += slice.guide;
      offset = slice.next_offset;
    }
    expect(read).toBe(guide);
  });
});

describe("definitions", () => {
  test("the built-in ones are read-only, suit strict clients and stay within 1,600 tokens", () => {
    const tools = setUp([], { connection }).runner.listTools("production_secops");
    expect(tools).toHaveLength(8);
    const text = JSON.stringify(tools);
    expect(countTokens(text)).toBeLessThanOrEqual(1600);
    expect(text).not.toMatch(/\$ref|\$schema|anyOf|"type":\[|"type":"array"(?!,"items")|@/);
    for (const tool of tools)
      expect(tool).toMatchObject({ annotations: { readOnlyHint: true }, inputSchema: { type: "object" } });
  });

  test("without a spooler, neither the list nor the instructions tell of one", () => {
    const { runner } = setUp([]);
    expect(runner.listTools().map(({ name }) => name)).toEqual(["s_list_tools", "s_describe_tool"]);
    expect(runner.instructions("eu")).toMatch(/^eu_s_list_tools(?!.*spool)/);
  });

  const inputSchema = {
    type: "object",
    properties: { description: { $ref: "#/definitions/text", description: "Prose" } },
    definitions: { text: { type: "string", title: "Text" } },
  };
  const definition = { outputSchema: { type: "object", required: ["lines"] }, "x-vendor": 1 };
  function listed(tool: Partial<Tool>, lean = false) {
    const { registry, runner, call } = setUp([], { connection, lean });
    registry.setUpstream("fs", [wrapped({ inputSchema, definition, ...tool })]);
    return { tool: runner.listTools().at(-1), call };
  }

  test("a wrapped one is unchanged, but promises no output schema if it may be spooled", () => {
    const same = { name: "fs_read", description: wrapped({}).description, inputSchema, "x-vendor": 1 };
    expect(listed({}).tool).toEqual(same);
    expect(listed({ spooling: { never: true } }).tool).toEqual({ ...same, ...definition });
  });

  test("a broken schema is mended", () => {
    const { tool } = listed({ inputSchema: { properties: { a: "string" }, required: true } });
    expect(tool?.inputSchema).toEqual({ type: "object", properties: { a: {} } });
  });

  test("a lean one has no prose, and its guide has the whole", async () => {
    const { tool, call } = listed({}, true);
    expect(tool?.description).toBe("Reads a file, e.g. a log.");
    expect(tool?.inputSchema).toEqual({
      type: "object",
      properties: { description: { $ref: "#/definitions/text" } },
      definitions: { text: { type: "string" } },
    });
    expect((await call("s_describe_tool", { tool_name: "read" })).guide).toMatch(
      /Mail ops.*Prose.*Text.*lines/s,
    );
  });
});

describe("list_tools", () => {
  test("searches, and tells why a server is down", async () => {
    const unavailable = [{ name: "db", reason: "spawn dbtool ENOENT" }];
    const tools = [
      { description: "Pings a HOST. See @t.", category: "Net" },
      { name: "u", category: "Net" },
    ];
    const { call } = setUp(tools, { unavailable: () => unavailable });
    expect((await call("s_list_tools", { search: "host ping", category: "net" })).data).toEqual({
      total_tools: 1,
      categories: { Net: [{ name: "s_t", description: "Pings a HOST. See s_t." }] },
      unavailable,
    });
    expect((await call("s_list_tools", { category: "nets" })).data.known_categories).toEqual([
      "skills",
      "Net",
    ]);
  });

  test("its pages hold each of many tools once", async () => {
    const { registry, call } = setUp([]);
    const description = `${"とても長い説明".repeat(10)}。${"More. ".repeat(200)}`;
    registry.setUpstream(
      "fs",
      Array.from({ length: 300 }, (_, at) => wrapped({ name: `t${at}`, description })),
    );
    const names: string[] = [];
    for (let page = 1, more = true; more; page++) {
      const { data, metadata } = await call("s_list_tools", { page });
      expect(data.total_tools).toBe(302);
      names.push(
        ...Object.values<{ name: string }[]>(data.categories).flatMap((tools) =>
          tools.map(({ name }) => name),
        ),
      );
      more = metadata.guidance.includes(`page ${page + 1}`);
    }
    expect(names).toEqual([...registry.entries().keys()]);
  });
});
