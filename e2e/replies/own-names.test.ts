// Own tools that have the names of built-in ones.
import { MCPServer, ToolError } from "spindl";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { connectUrl } from "../support/adapter.js";
import { cleanups } from "../support/processes.js";

const SHARED = ["spooler_sql", "spooler_save", "call_tool", "call_read_tool"];
const rows = Array.from({ length: 900 }, (_, id) => ({ id, name: `row ${id}` }));

async function serve(options = {}) {
  const server = new MCPServer({ prefix: "t", spooler: {}, logLevel: "silent", ...options });
  cleanups.push(() => server.close());
  server.register({ name: "rows", description: "Gives rows.", spoolerAutoDetect: true, execute: () => rows });
  for (const name of SHARED) {
    server.register({
      name,
      description: `Mine: @${name}.`,
      guide: `# @${name}`,
      input: z.object({ fail: z.boolean().optional().describe(`Makes @${name} fail.`) }),
      execute({ fail }) {
        if (fail) throw new ToolError("No.", { suggestion: `Call @${name} again.` });
        return `own ${name}`;
      },
    });
  }
  return { server, ...(await connectUrl((await server.runHttp({ port: 0 })).url)) };
}

describe("on demand and compact", async () => {
  const mcp = await serve({ onDemand: true, compact: true });

  test.each(SHARED)("an own %s is served, and its texts mean it", async (name) => {
    const own = `t_${name}`;
    expect((await mcp.json(own)).data).toBe(`own ${name}`);
    expect((await mcp.json("t_describe_tool", { tool_name: name })).guide).toBe(`# ${own}`);
    expect(await mcp.text(own, { fail: true })).toContain(`Call ${own} again.`);
    expect(await mcp.text(own, { fail: 1 })).toContain(`tool_name \\"${own}\\"`);
    const found = await mcp.text("t_list_tools", { query: own });
    expect(found).toContain(`Mine: ${own}.`);
    expect(found).toContain(`Makes ${own} fail.`);
  });

  test("the built-in ones answer under other names, which all their hints and guides use", async () => {
    const { tools } = await mcp.client.listTools();
    const names = tools.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(SHARED.map((name) => `t_spindl_${name}`)));

    const summary = await mcp.text("t_spindl_call_tool", { name: "t_rows" });
    expect(summary).toContain("t_spindl_spooler_sql");
    const sql = `SELECT count(*) FROM ${/\bs[0-9a-f]{8,}\b/.exec(summary)?.[0]}`;
    expect((await mcp.json("t_spindl_spooler_sql", { sql })).rows).toEqual([[rows.length]]);

    const texts = await Promise.all([
      ...names.map((tool_name) => mcp.text("t_describe_tool", { tool_name })),
      mcp.text("t_spindl_spooler_sql", {}),
      mcp.text("t_spindl_call_read_tool", { name: "t_rows" }),
    ]);
    const said = [JSON.stringify(tools), mcp.client.getInstructions(), summary, ...texts].join(" ");
    const mentioned = said.replaceAll("\\n", " ").match(new RegExp(`\\w*(${SHARED.join("|")})`, "g"));
    expect(new Set(mentioned)).toEqual(new Set(SHARED.map((name) => `t_spindl_${name}`)));
  });
});

test("a built-in tool takes a free name, and its usual one again when that is free", async () => {
  const { server, names } = await serve();
  const sqlTools = async () => (await names()).filter((name) => name.endsWith("spooler_sql"));
  const register = (name) => server.register({ name, description: "Mine.", execute: () => 1 });
  register("spindl_spooler_sql");
  expect(await sqlTools()).toEqual(["t_spindl_spindl_spooler_sql", "t_spooler_sql", "t_spindl_spooler_sql"]);
  expect(() => register("spooler_sql")).toThrow("already registered");
  expect(() => register("spooler_query")).toThrow("already registered");

  server.unregister("spindl_spooler_sql");
  server.unregister("spooler_sql");
  expect(await sqlTools()).toEqual(["t_spooler_sql"]);
  server.unregister("spooler_sql");
  expect(await sqlTools()).toEqual([]);
});
