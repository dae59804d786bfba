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
    for (const [, path] of readFileSync(file, "utf8").matchAll(
      /^(?:import|\} from|import .* from) "(\..+)";$/gm,
    ))
      files.add(join(dirname(file), path as string));
  }
  const code = [...files].map((file) => readFileSync(file, "utf8")).join("");
  expect(code).toContain("function startChild");
  expect(code.includes("node_modules/zod/")).toBe(false);
  expect(code.length).toBeLessThan(250_000);
});

test("the process that was started ahead is the one that serves", async () => {
  const { args, pids } = countedServer();
  expect(await (await connectAdapter(args)).names()).toContain("up_echo");
  expect(pids()).toHaveLength(1);
});

test("it does not outlive an adapter that is killed before any client spoke", async () => {
  const { args, pids } = countedServer();
  const { child } = startNode([built("cli.js"), ...args]);
  await vi.waitUntil(() => pids()[0], 30_000);
  child.kill("SIGKILL");
  await vi.waitFor(() => expect(() => process.kill(pids()[0] as number, 0)).toThrow(), 30_000);
});
