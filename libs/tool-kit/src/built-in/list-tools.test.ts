import { readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { expect, test } from "vitest";
import { connection, setUp } from "../../../../e2e/support/runner.js";

const leftOut = [{ name: "train", reason: "It runs only as a task." }];
const rules = (times: number) => Array.from({ length: times }, (_, at) => `Rule ${at} holds.`).join(" ");

function withServers(instructions: string, settings = {}) {
  const servers = () => [
    { name: "db", instructions, leftOut },
    { name: "fs", instructions: "Paths are absolute." },
  ];
  const made = setUp([], { servers, settings: readSettings(SPOOLER_SETTINGS, {}, settings) });
  const properties = Object.fromEntries(
    Array.from({ length: 40 }, (_, at) => [`option_${at}`, { type: "string", description: rules(30) }]),
  );
  const tool = (name: string, category: string) => ({
    name,
    category,
    prefix: category,
    description: `Reads a table. ${rules(20)}`,
    inputSchema: { type: "object", properties, required: ["option_9"] },
    spooling: {},
  });
  made.registry.setUpstream(
    "db",
    Array.from({ length: 20 }, (_, at) => tool(`table_${at}`, "db")),
  );
  made.registry.setUpstream("fs", [tool("read", "fs")]);
  return made;
}

test.each([
  [true, 115],
  [false, 160],
])("with compact %s, list_tools and describe_tool take at most %i tokens", (compact, tokens) => {
  const tools = setUp([], { compact }).runner.listTools();
  expect(countTokens(JSON.stringify(tools).replaceAll('"s_', '"spindl_'))).toBeLessThanOrEqual(tokens);
});

test("the compact profile does not advertise its unlisted tools, and takes unlisted arguments", async () => {
  const { call } = setUp([], { connection, compact: true });
  for (const args of [{ category: "spooler" }, { query: "count the records of a spool by group" }]) {
    const shown = JSON.stringify(await call("s_list_tools", args));
    expect(shown).toContain("s_spooler_list");
    expect(shown).not.toContain("s_spooler_aggregate");
  }
});

test("it gives the servers' instructions, and tells why a tool is left out", async () => {
  const { call } = withServers(rules(200));
  const { data } = await call("s_list_tools");
  expect(data.instructions).toEqual({ db: rules(200), fs: "Paths are absolute." });
  expect(data.left_out).toEqual([{ server: "db", ...leftOut[0] }]);
  expect((await call("s_list_tools", { category: "fs" })).data.instructions).toEqual({
    fs: "Paths are absolute.",
  });
  expect((await call("db_train")).error.error_message).toContain(leftOut[0].reason);
});

test("instructions that are too long for it are whole in describe_tool", async () => {
  const { call } = withServers(rules(3000));
  expect((await call("s_list_tools")).data.note).toContain("s_describe_tool");
  let guide = "";
  for (let offset = 0; offset !== undefined; ) {
    const slice = await call("s_describe_tool", { tool_name: "db", offset });
    guide += slice.guide;
    offset = slice.next_offset;
  }
  expect(guide).toContain(rules(3000));
});

test("a schema that is too long loses its prose, and the reply says that it is cut", async () => {
  const { data, metadata } = await withServers("").call("s_list_tools", { query: "table 7" });
  expect(data.matches[0]).toMatchObject({ name: "db_table_7", inputSchema: { required: ["option_9"] } });
  expect(data.matches[0].inputSchema.properties.option_39).toEqual({ type: "string" });
  expect(data.matches[1].arguments).toMatch(/^option_9, option_0\?, /);
  expect(metadata.truncated).toBe(true);
});

test.each([{}, { maxResponseTokens: 300 }, { maxResponseBytes: 1000 }])(
  "with %j, the pages of a search fit and hold each match once",
  async (settings) => {
    const { call } = withServers(rules(3000), settings);
    const fitted = async (args: object) => {
      const reply = await call("s_list_tools", args);
      expect(countTokens(JSON.stringify(reply))).toBeLessThanOrEqual(settings.maxResponseTokens ?? 4000);
      expect(Buffer.byteLength(JSON.stringify(reply))).toBeLessThanOrEqual(
        settings.maxResponseBytes ?? Infinity,
      );
      return reply;
    };
    await fitted({});
    const names: string[] = [];
    for (let page = 1, more = true; more; page++) {
      const { data, metadata } = await fitted({ query: "tables", category: "db", page });
      names.push(...data.matches.map(({ name }) => name));
      more = metadata.guidance.includes(`page ${page + 1}`);
    }
    expect(names).toEqual(Array.from({ length: 20 }, (_, at) => `db_table_${at}`));
  },
);

test("a search that finds nothing tells the categories", async () => {
  const { data } = await withServers("").call("s_list_tools", { query: "zebra" });
  expect(data).toMatchObject({ matches: [], known_categories: ["skills", "db", "fs"] });
});
