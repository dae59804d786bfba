import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { watchTree } from "../../apps/mcp-server/src/wrap/process-tree.js";
import { connectAdapter, connectNode } from "../support/adapter.js";
import { built } from "../support/files.js";
import { descendants, eventually, scratchFolder, spindl, stillRunning } from "../support/processes.js";
import { AWKWARD, configFile, journal, wrapNode } from "./support.js";

test.each(["closes standard input", "SIGTERM", "SIGKILL"] as const)(
  "no process or temporary file remains after the client %s",
  async (ending) => {
    const TMPDIR = scratchFolder();
    const up = await connectAdapter(wrapNode(AWKWARD), "stdio", { env: { TMPDIR } });
    const grandchild = await up.json("up_spawn");
    await up.call("up_typed", { count: 5000 });
    const family = await descendants(up.child.pid);
    expect(family).toContain(grandchild);
    expect(readdirSync(TMPDIR)).not.toEqual([]);

    if (ending === "closes standard input") up.child.stdin.end();
    else up.child.kill(ending);
    await up.exited;
    await eventually(async () => expect(await stillRunning(family)).toEqual([]));
    expect(readdirSync(TMPDIR)).toEqual([]);
  },
);

test("the others serve when upstreams fail or hang, and list_tools tells why", async () => {
  const node = (...args: string[]) => ({ command: process.execPath, args });
  const config = configFile({
    good: node(AWKWARD),
    crashes: node("-e", "throw new Error('API_KEY is missing')"),
    hangs: node("-e", "setInterval(() => {}, 1000)"),
    // biome-ignore lint/suspicious/noTemplateCurlyInString: a config file's variable
    unset: node("${SPINDL_TEST_UNSET}"),
  });
  const up = await connectAdapter(["wrap", "--config", config]);
  expect(await up.text("good_b")).toBe("b");
  const listing = await up.text("spindl_list_tools");
  expect(listing).toContain("exited with code 1: Error: API_KEY is missing");
  expect(listing).toMatch(/hangs.{1,20}it has not answered yet/);
  expect(listing).toContain("SPINDL_TEST_UNSET is not set");
  // It has been tried several times by now.
  await eventually(() => expect(up.log().match(/"upstream":"crashes"/g)).toHaveLength(1));
});

test("an upstream that dies while idle comes back by itself", async () => {
  const notes = journal();
  const up = await connectAdapter(wrapNode(AWKWARD), "stdio", { env: notes.env });
  process.kill(await up.json("up_pid"), "SIGKILL");
  await eventually(() => expect(notes.count("start")).toBe(2));
  expect(await up.text("up_b")).toBe("b");
});

test.each([
  [["--", "spindl-no-such"], 'the command "spindl-no-such" was not found'],
  [
    ["--start-timeout", "0.2", "--", process.execPath, "-e", "process.stdin.resume()"],
    "did not answer within 0.2 s",
  ],
])("a sole upstream that cannot start ends the command: %j", async (args, message) => {
  const { code, stderr } = await spindl(["wrap", "--prefix", "up", ...args]);
  expect(stderr.split("\n")).toEqual([expect.stringContaining(message), ""]);
  expect(code).toBe(1);
});

test("a config that wraps itself stops at once", async () => {
  const config = configFile({});
  const self = { command: process.execPath, args: [built("cli.js"), "wrap", "--config", config] };
  writeFileSync(config, JSON.stringify({ mcpServers: { self } }));
  expect((await spindl(["wrap", "--config", config, "--check"])).stderr).toContain("wraps this same file");
});

// Windows cannot start a .cmd file without its shell. Here the platform is faked, and a script stands for cmd.exe.
test.skipIf(process.platform === "win32")("on Windows, npx goes through the command shell", async () => {
  const folder = join(scratchFolder(), "bin");
  mkdirSync(folder);
  const comspec = join(folder, "cmd");
  const script = `#!/bin/sh\necho "$@" > "$0.args"\nexec "${process.execPath}" "${AWKWARD}"\n`;
  writeFileSync(comspec, script, { mode: 0o755 });
  const windows = "data:text/javascript,Object.defineProperty(process, 'platform', { value: 'win32' })";
  const args = ["--import", windows, built("cli.js"), "wrap", "--prefix", "up", "--", "npx", "-y", "a&b"];
  const up = await connectNode(args, { env: { comspec } });
  expect(await up.text("up_b")).toBe("b");
  expect(readFileSync(`${comspec}.args`, "utf8")).toMatch(/\/c .*npx.* \^"-y\^" \^"a\^&b\^"/);
});

test.skipIf(process.platform === "win32").each([
  ["leaves when its input closes", "process.stdin.resume()", []],
  ["stays", "setInterval(() => {}, 1000)", ["/T /PID", "/T /F /PID"]],
])("on Windows, an upstream that %s has its grace", async (_, program, expected) => {
  const folder = scratchFolder();
  const calls = join(folder, "calls");
  writeFileSync(calls, "");
  writeFileSync(join(folder, "taskkill"), `#!/bin/sh\necho "$@" >> "${calls}"\n`, { mode: 0o755 });
  const child = spawn(process.execPath, ["-e", `${program}; console.log("ready")`]);
  onTestFinished(() => void child.kill());
  await once(child.stdout, "data");

  const platform = vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  vi.stubEnv("PATH", folder);
  const tree = watchTree(child.pid as number);
  platform.mockRestore();
  vi.unstubAllEnvs();
  child.stdin.end();
  await tree.end();
  expect(readFileSync(calls, "utf8")).toBe(expected.map((flags) => `${flags} ${child.pid}\n`).join(""));
});

test("with the bare PATH of a desktop app, the npx beside Node starts", async () => {
  const args = ["wrap", "--prefix", "up", "--", "npx", "--offline", "-c", `node "${AWKWARD}"`];
  const env = {
    PATH: scratchFolder(),
    npm_config_script_shell: "/bin/sh",
    npm_config_cache: scratchFolder(),
  };
  expect(await (await connectAdapter(args, "stdio", { env })).text("up_b")).toBe("b");
});
