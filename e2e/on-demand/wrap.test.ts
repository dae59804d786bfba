import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { beforeAll, expect, test, vi } from "vitest";
import { connectAdapter, type TestClient } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";
import { configFile } from "../wrap/support.js";

const inputSchema = {
  type: "object",
  properties: { id: { type: "string", description: "Its number" } },
  required: ["id"],
};
const tool = (name: string, description: string, readOnlyHint = false) => ({
  name,
  description,
  inputSchema,
  annotations: { readOnlyHint },
});
const instructions = "Amounts are in cents. ".repeat(300);

function serverOf(tools: object[]) {
  const file = join(scratchFolder(), "listing.json");
  writeFileSync(file, JSON.stringify({ instructions, tools }));
  return { command: process.execPath, args: [repoFile("e2e/on-demand/listed.mjs"), file] };
}

const config = configFile({
  shop: serverOf([
    tool("get_order", "Gives one order.", true),
    tool("refund_order", "Pays an order back."),
    tool("drop_shop", "Deletes the shop."),
    tool("ping", "Pings."),
  ]),
  bulk: serverOf([
    tool("ping", "Pings."),
    ...Array.from({ length: 500 }, (_, at) => tool(`report_${at}`, "Makes a report. ".repeat(20))),
  ]),
});

let mcp: TestClient;
const questions: string[] = [];
beforeAll(async () => {
  const flags = ["--compact", "--on-demand", "--exclude", "drop_*", "--approve", "refund_*"];
  const answer = ({ params }) => {
    questions.push(params.message);
    return { action: params.message.includes("allowed") ? "accept" : "decline" };
  };
  mcp = await connectAdapter(["wrap", ...flags, "--config", config], "stdio", { answer });
  await vi.waitFor(
    async () => expect((await mcp.json("spindl_list_tools")).data.unavailable).toBeUndefined(),
    60_000,
  );
});
const call = (name: string, args?: unknown, through = "call_tool") =>
  mcp.json(`spindl_${through}`, { name, arguments: args });

test("500 tools and long instructions cost at most 1,200 tokens", async () => {
  const { tools } = await mcp.client.listTools();
  expect(countTokens(JSON.stringify(tools) + mcp.client.getInstructions())).toBeLessThanOrEqual(1200);
  expect(tools.slice(-2)).toMatchObject([
    {
      name: "spindl_call_tool",
      description: expect.stringContaining("504, for bulk, shop"),
      annotations: { readOnlyHint: false },
    },
    { name: "spindl_call_read_tool", annotations: { readOnlyHint: true } },
  ]);
});

test("a search gives enough to call the best match", async () => {
  const { data } = await mcp.json("spindl_list_tools", { query: "show me that order" });
  const [best] = data.matches;
  expect(best).toEqual({
    name: "shop_get_order",
    description: "Gives one order.",
    read_only: true,
    inputSchema,
  });
  expect(data.instructions.shop).toContain("Amounts are in cents.");
  expect(await call(best.name, { id: "7" }, "call_read_tool")).toEqual({
    ran: "get_order",
    with: { id: "7" },
  });
});

test("arguments may be JSON text, and a name may lack its prefix if no other tool has it", async () => {
  expect(await call("get_order", '{"id":"7"}')).toEqual({ ran: "get_order", with: { id: "7" } });
  expect((await call("ping")).error).toMatchObject({
    error_code: "TOOL_NOT_FOUND",
    suggestion: expect.stringContaining("shop_ping"),
  });
  expect((await call("get_order", "id=7")).error.error_code).toBe("VALIDATION_ERROR");
});

test("arguments beside the name are refused, with the right form", async () => {
  const { error } = await mcp.json("spindl_call_tool", { name: "shop_get_order", id: "7" });
  expect(error.suggestion).toContain('"arguments": {');
});

test("approval holds, and asks about the tool that is to run", async () => {
  expect((await call("shop_refund_order", { id: "1" })).error.error_code).toBe("APPROVAL_DENIED");
  expect((await call("shop_refund_order", { id: "allowed" })).ran).toBe("refund_order");
  expect(questions).toEqual(Array(2).fill(expect.stringMatching(/^Allow shop_refund_order /)));
});

test("an excluded tool is neither found nor run", async () => {
  expect(await mcp.text("spindl_list_tools", { query: "delete the shop" })).not.toContain("drop_shop");
  for (const name of ["shop_drop_shop", "drop_shop"])
    expect((await call(name)).error.error_code).toBe("TOOL_NOT_FOUND");
});

test("call_read_tool runs nothing that may write, not even through call_tool", async () => {
  for (const [name, args] of [
    ["shop_ping", {}],
    ["spindl_call_tool", { name: "shop_ping" }],
  ] as const) {
    expect((await call(name, args, "call_read_tool")).error).toMatchObject({
      error_message: `${name} did not run, as it is not marked read-only.`,
      suggestion: "Run it with spindl_call_tool.",
    });
  }
});

test("a server that leaves the spooler tools to another keeps those that reach its own, and its pins", async () => {
  const flags = ["--on-demand", "--no-built-ins", "--pin", "get_*", "--pin", "shop_ping"];
  const { command, args } = serverOf([tool("get_order", "A"), tool("ping", "B"), tool("other", "C")]);
  const pinned = await connectAdapter(["wrap", ...flags, "--prefix", "shop", "--", command, ...args]);
  const names = ["list_tools", "describe_tool", "call_tool", "call_read_tool", "get_order", "ping"];
  expect(await pinned.names()).toEqual(names.map((name) => `shop_${name}`));
  expect((await pinned.json("shop_call_tool", { name: "other" })).ran).toBe("other");
});
