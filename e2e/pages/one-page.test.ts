import { beforeAll, expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { scratchFolder } from "../support/processes.js";
import { configFile, reference } from "../wrap/support.js";
import { article, orders } from "./fixtures/orders.mjs";
import { type Paged, wrapPaged } from "./support.js";

let up: Paged;
beforeAll(async () => {
  up = await wrapPaged({ maxInlineTokens: 1000, maxResponseTokens: 1000 });
});

const PAGED =
  "relay numbered notion google jira_cloud stripe nested linked slack grafana markdown prose structured";

test.each(PAGED.split(" "))("%s: one page of several is partial, and the only page is not", async (tool) => {
  const size = { perPage: 100, limit: 100 };
  const { spool_id, partial, pages } = await up.spool(tool, size);
  expect(partial).toContain("all_pages");
  expect(pages).toBeUndefined();
  expect((await up.aggregate(spool_id)).partial).toBe(partial);
  expect((await up.spool(tool, { ...size, count: 99 })).partial).toBeUndefined();
});

test("a full page that says it is the last is not partial, and one below its stated total is", async () => {
  expect((await up.spool("stripe", { limit: 100, count: 100 })).partial).toBeUndefined();
  expect((await up.spool("faulty", { fault: "short", count: 99 })).partial).toContain("99 of the 1000");
});

test("a tool without all_pages names its own argument", async () => {
  expect((await up.spool("purge", {})).partial).toMatch(/Ask for the rest with cursor\.$/);
});

test("a piece of a text is partial", async () => {
  expect((await up.spool("fetch", { count: 1500 })).partial).toMatch(/start_index of 20000.*all_pages/);
  expect((await up.spool("fetch", { count: 300 })).partial).toBeUndefined();
});

test("a result that says it was cut is partial, though its tool does not page", async () => {
  const partialOf = async (reply: string) => (await up.spool("echo", { reply })).partial;
  expect(await partialOf(`${article(300)}\n[Output truncated]`)).toContain("Output truncated");
  expect(await partialOf(JSON.stringify({ rows: orders(99), truncated: true }))).toContain('"truncated"');
  expect(await partialOf(JSON.stringify({ rows: orders(99), truncated: false }))).toBeUndefined();
});

test("a small page passes as it is, and gains a line only in the compact profile", async () => {
  const args = { limit: 2 };
  const page = { type: "text", text: JSON.stringify({ object: "list", data: orders(2), has_more: true }) };
  expect((await up.call("up_stripe", args)).content).toEqual([page]);

  const compact = await wrapPaged({}, { env: { SPINDL_COMPACT: "true" } });
  const hint = { type: "text", text: expect.stringContaining("all_pages: true") };
  expect((await compact.call("up_stripe", args)).content).toEqual([page, hint]);
  expect((await compact.call("up_stripe", { ...args, count: 2 })).content).toHaveLength(1);
  expect(await compact.text("up_stripe", { all_pages: true })).toMatch(/250 rows.*"complete":true/s);
});

test("no tool of the reference servers gains the argument", async () => {
  const server = (name: string, ...args: string[]) => ({
    command: process.execPath,
    args: [reference(name), ...args],
  });
  const config = configFile({
    everything: server("everything"),
    fs: server("filesystem", scratchFolder()),
    memory: server("memory"),
  });
  const { client } = await connectAdapter(["wrap", "--config", config]);
  const listed = JSON.stringify(await client.listTools());
  for (const name of ["everything_echo", "fs_read_text_file", "memory_read_graph"])
    expect(listed).toContain(name);
  expect(listed).not.toContain("all_pages");
});
