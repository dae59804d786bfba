import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { createSpoolClient } from "@spindl/contracts/client";
import { errorEnvelope, subscribe, successEnvelope } from "@spindl/core";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { fail, setUp } from "../../../../e2e/support/runner.js";
import { BaseTool, type CallContext, defineTool, mcpContent, ProtocolFailure, ToolError } from "../index.js";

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
    ["a thrown object", fail({ status: 404, message: "Gone" }), failure({ error_message: "Gone" })],
    ["one with no message", fail({ status: 404, request: {} }), failure({ error_message: '{"status":404}' })],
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
    const { call } = setUp([{}], { servers: () => [{ name: "db", fault: "ECONNREFUSED" }] });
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

test("a query gives up on a silent service", async () => {
  const silent = createServer(() => void vi.advanceTimersByTime(50_000));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => {
    vi.useRealTimers();
    silent.close().closeAllConnections();
  });
  const client = createSpoolClient({ url: `http://127.0.0.1:${(silent.address() as AddressInfo).port}` });
  const { call } = setUp([], { connection: { primary: async () => client } });
  expect((await call("s_spooler_query", { spool_id: "s1" })).error).toMatchObject({
    error_code: "SPOOLER_UNAVAILABLE",
    error_message: expect.stringContaining("within 50 s"),
    retry_eligible: true,
  });
});
