import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchHome } from "../install/scratch-home.js";

const OWN_HOOK = `{ "matcher": "Edit", "hooks": [{ "type": "command", "command": "lint" }] }`;
const FILES = {
  ".claude.json": `{"mcpServers":{"crm":{"type":"http","url":"https://crm.example/mcp"}}}`,
  ".claude/settings.json": `{\n\t"hooks": {\n\t\t"PostToolUse": [${OWN_HOOK}]\n\t}\n}\n`,
  ".gemini/settings.json": `{\n  // mine\n  "theme": "dark"\n}\n`,
  // These two have a folder, but no file of servers yet.
  ".config/opencode/AGENTS.md": "Be brief.",
  ".copilot/settings.json": "{}",
};

function userWith(files: Record<string, string>) {
  const user = scratchHome();
  for (const [path, text] of Object.entries(files)) user.write(path, text);
  const all = () =>
    Object.fromEntries(
      readdirSync(user.home, { recursive: true, encoding: "utf8" })
        .filter((path) => !path.startsWith("data") && statSync(join(user.home, path)).isFile())
        .map((path) => [path, readFileSync(join(user.home, path), "utf8")]),
    );
  return { ...user, all };
}

test("a user with no stdio server gets hooks, tools and rules, once, and uninstall leaves every byte as it was", async () => {
  const user = userWith(FILES);
  const planned = await user.run(["install", "--hooks", "--dry-run"]);
  expect(planned.stdout.match(/to be added: a hook/g)).toHaveLength(4);
  expect(user.all()).toEqual(FILES);

  await user.run(["install", "--hooks", "--yes"]);
  const installed = user.all();
  const settings = installed[".claude/settings.json"];
  expect(settings).toContain(OWN_HOOK);
  expect(JSON.parse(settings).hooks.PostToolUse).toHaveLength(2);
  expect(JSON.parse(settings).permissions.allow).toEqual([
    "mcp__spindl__spooler_sql",
    "mcp__spindl__spooler_read",
  ]);
  expect(installed[".gemini/settings.json"]).toMatch(/\/\/ mine.*"spindl".*AfterTool/s);
  expect(installed[".gemini/policies/spindl.toml"]).toContain("spooler_sql");
  expect(JSON.parse(installed[".copilot/mcp-config.json"]).mcpServers.spindl.args).toContain("mcp");
  expect(JSON.parse(installed[".config/opencode/opencode.json"]).mcp.spindl.command).toContain("mcp");

  for (const flags of [["--hooks"], []])
    expect((await user.run(["install", "--yes", ...flags])).stdout).toContain("Nothing was changed.");
  const doctor = await user.run(["doctor"]);
  expect(doctor.stdout.match(/\(hook\) +ok/g)).toHaveLength(4);
  expect(doctor.code).toBe(0);

  expect((await user.run(["uninstall", "--yes"])).stderr).toBe("");
  expect(user.all()).toEqual(FILES);
});

test("there is no hook unless it is asked for, and --no-hooks takes it out", async () => {
  const user = userWith(FILES);
  await user.run(["install", "--yes"]);
  expect(user.all()).toEqual(FILES);
  await user.run(["install", "--yes", "--hooks", "--client", "claude-code"]);
  await user.run(["install", "--yes", "--no-hooks"]);
  expect(JSON.parse(user.read(".claude/settings.json")).hooks.PostToolUse).toEqual([JSON.parse(OWN_HOOK)]);
});

test("a client whose hooks are off gets none, and doctor says why a hook stands aside", async () => {
  const user = userWith({
    ".claude.json": "{}",
    ".claude/settings.json": '{"disableAllHooks":true}',
    ".gemini/settings.json": "{}",
    ".gemini/agents/fetcher.md": "---\nname: fetcher\ntools:\n  - mcp_crm_*\n---\nFetch.",
  });
  expect((await user.run(["install", "--yes", "--hooks"])).stdout).toMatch(
    /it gets no hook, as .* turns hooks off/,
  );
  expect(user.read(".claude.json")).toBe("{}");
  expect((await user.run(["doctor"])).stdout).toMatch(/\(hook\) +fault .*fetcher\.md lacks read_file/);
});

test("a path with quotes and dollar signs stays a path in the hook's command", async () => {
  const user = userWith({ ".claude.json": "{}" });
  const bin = join(user.home, `it's "$(odd)" here`);
  mkdirSync(bin);
  symlinkSync(process.execPath, join(bin, "node"));
  await user.run(["install", "--yes", "--hooks"], { PATH: bin });
  const [{ command }] = JSON.parse(user.read(".claude/settings.json")).hooks.PostToolUse[0].hooks;
  expect(execFileSync("sh", ["-c", `printf '%s\\n' ${command}`], { encoding: "utf8" })).toContain(
    `${bin}/node\n`,
  );
});
