// A client waits only briefly for its servers, so `wrap` starts the upstream while the adapter still loads.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { built, repoFile } from "../support/files.js";
import { scratchFolder, startNode } from "../support/processes.js";

/** The echo server, which first adds a line to a file. */
function countedServer() {
  const starts = join(scratchFolder(), "starts");
  const code = `fs.appendFileSync(process.argv[1], process.pid + "\\n"); import(url.pathToFileURL(process.argv[2]))`;
  const command = [process.execPath, "-e", code, starts, repoFile("e2e/replies/fixtures/echo.mjs")];
  const pids = () => (existsSync(starts) ? readFileSync(starts, "utf8").trim().split("\n").map(Number) : []);
  return { args: ["wrap", "--prefix=up", "--", ...command], pids };
}

test("what the command loads before it starts the upstream is small, and has no Zod", () => {
  const files = new Set([built("cli.js")]);
  for (const file of files) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/\b(?:import|from) ?"(\.[^"]+)"/g))
      files.add(join(dirname(file), path as string));
  }
  const code = [...files].map((file) => readFileSync(file, "utf8")).join("");
  expect(code).toContain("function startChild");
  expect(code.includes("ZodError")).toBe(false);
  expect(code.length).toBeLessThan(250_000);
});

test("the process that was started ahead is the one that serves", async () => {
  const { args, pids } = countedServer();
  expect(await (await connectAdapter(args)).names()).toContain("up_echo");
  expect(pids()).toHaveLength(1);
});

/** A server with no tools, which adds each line that it gets to a file. */
function listeningServer() {
  const heard = join(scratchFolder(), "heard");
  const code = `readline.createInterface(process.stdin).on("line", (line) => {
    fs.appendFileSync(process.argv[1], line + "\\n");
    const { id, method, params } = JSON.parse(line);
    const hello = { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: "s", version: "1" } };
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: "2.0", id, result: method === "initialize" ? hello : { tools: [] } }));
  })`;
  const args = [built("cli.js"), "wrap", "--prefix=up", "--", process.execPath, "-e", code, heard];
  const messages = () =>
    readFileSync(heard, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  return { child: startNode(args).child, messages };
}

test.each([
  ["in one piece, so that the upstream is greeted ahead", 0],
  ["in two pieces", 20],
])("the upstream gets one `initialize` when the client's comes %s", async (_, cut) => {
  const { child, messages } = listeningServer();
  const capabilities = { roots: {}, tasks: {}, extensions: { "example/a": {} } };
  const params = { protocolVersion: "2025-06-18", capabilities, clientInfo: { name: "c", version: "1" } };
  const line = `${JSON.stringify({ jsonrpc: "2.0", id: 7, method: "initialize", params })}\n`;
  if (cut > 0)
    await new Promise((resolve) => child.stdin.write(line.slice(0, cut), () => setTimeout(resolve, 500)));
  child.stdin.write(line.slice(cut));
  await vi.waitFor(() => expect(messages().at(-1).method).toBe("tools/list"), 30_000);
  expect(messages().map(({ method }) => method)).toEqual([
    "initialize",
    "notifications/initialized",
    "tools/list",
  ]);
  expect(messages()[0].params).toEqual({
    protocolVersion: "2025-11-25",
    capabilities: { roots: {}, extensions: { "example/a": {} } },
    clientInfo: { name: "spindl", version: expect.any(String) },
  });
});

test("it does not outlive an adapter that is killed before any client spoke", async () => {
  const { args, pids } = countedServer();
  const { child } = startNode([built("cli.js"), ...args]);
  await vi.waitUntil(() => pids()[0], 30_000);
  child.kill("SIGKILL");
  await vi.waitFor(() => expect(() => process.kill(pids()[0] as number, 0)).toThrow(), 30_000);
});
