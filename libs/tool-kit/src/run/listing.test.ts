import { describe, expect, test } from "vitest";
import { connection, fail, setUp } from "../../../../e2e/support/runner.js";
import type { Tool } from "../index.js";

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

describe("definitions", () => {
  test("the built-in ones suit strict clients, and all but spooler_save are read-only", () => {
    const tools = setUp([], { connection }).runner.listTools("eu");
    expect(JSON.stringify(tools)).not.toMatch(/\$ref|\$schema|anyOf|"type":\[|"type":"array"(?!,"items")|@/);
    for (const tool of tools) expect(tool.inputSchema.type).toBe("object");
    const writing = tools.filter(({ annotations }) => !annotations.readOnlyHint);
    expect(writing.map(({ name }) => name)).toEqual(["eu_s_spooler_save"]);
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
    const { call } = setUp(tools, { servers: () => [{ name: "db", fault: unavailable[0].reason }] });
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
