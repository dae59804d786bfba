import { MCPServer } from "spindl";
import { beforeAll, describe, expect, test } from "vitest";
import { connectAdapter, type TestClient } from "../support/adapter.js";
import { repoFile } from "../support/files.js";

describe.each(["legacy", "modern"] as const)("an own server on demand, with a %s client", (era) => {
  let mcp: TestClient;
  beforeAll(async () => {
    const command = [
      "run",
      "--on-demand",
      "--pin",
      "echo",
      "--pin",
      "*ami",
      repoFile("e2e/adapter/fixtures/lab.mjs"),
    ];
    mcp = await connectAdapter(command, "stdio", { era, answer: () => ({ action: "accept", content: {} }) });
  });
  const call = (name: string, args?: object) => mcp.json("lab_call_tool", { name, arguments: args });

  test("lists only the built-in and the pinned tools", async () => {
    const names = (await mcp.names()).filter((name) => !/spooler_|_tools?$/.test(name));
    expect(names).toEqual(["lab_echo", "lab_whoami"]);
  });

  test("checks the arguments, and asks for approval", async () => {
    expect((await call("lab_wipe", {})).error.error_code).toBe("VALIDATION_ERROR");
    expect((await call("lab_wipe", { host: "prod-1" })).data).toBe(1);
  });

  test("spools a large result under the name of the tool that ran", async () => {
    expect((await call("lab_rows")).data.spooled_data).toMatchObject([{ total_records: 500 }]);
    expect((await mcp.json("lab_spooler_list")).data.spools).toMatchObject([{ source_tool: "rows" }]);
  });

  test("passes progress and cancellation on", async () => {
    const cancel = new AbortController();
    const options = { signal: cancel.signal, onprogress: () => cancel.abort() };
    await expect(mcp.call("lab_call_tool", { name: "lab_hang" }, options)).rejects.toThrow();
    await expect.poll(async () => (await call("lab_counts")).data.cancelled).toBe(1);
  });
});

test("a pin without tools on demand is refused", () => {
  expect(() => new MCPServer({ prefix: "lab", pin: ["echo"] })).toThrow("Pinning needs tools on demand");
});
