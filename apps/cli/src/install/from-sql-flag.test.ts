import { join } from "node:path";
import { expect, test } from "vitest";
import { given, home, write } from "../../../../e2e/support/client-files.js";
import { CLIENTS, type ClientName } from "./clients.js";

function withServers(name: ClientName) {
  const { list } = CLIENTS[name];
  const command = (program: string) =>
    name === "opencode" ? { type: "local", command: [program] } : { command: program };
  const toml = '[mcp_servers.fs]\ncommand = "a"\n[mcp_servers.git]\ncommand = "b"\n';
  const file = given(
    name,
    name === "codex" ? toml : JSON.stringify({ [list]: { fs: command("a"), git: command("b") } }),
  );
  const flagged = () =>
    Object.entries(file.value()[list]).flatMap(([server, entry]) =>
      JSON.stringify(entry).includes("--from-sql") ? [server] : [],
    );
  return { ...file, flagged };
}

const hook = (event: string, matcher?: string) =>
  JSON.stringify({ hooks: { [event]: [{ matcher, hooks: [{ type: "command", command: "x" }] }] } });
const policy = (lines: string) => `[[rule]]\n${lines}\ndecision = "deny"\npriority = 1\n`;
const [CLAUDE, POLICY] = [".claude/settings.json", ".gemini/policies/mine.toml"];
const [ALL, GIT] = [
  ["fs", "git", "spindl"],
  ["git", "spindl"],
];

test.each<[ClientName, string, string, string[]]>([
  ["claude-code", CLAUDE, hook("PreToolUse"), []],
  ["claude-code", CLAUDE, hook("PreToolUse", "*"), []],
  ["claude-code", CLAUDE, hook("PreToolUse", "mcp__.*__write.*"), []],
  ["claude-code", CLAUDE, hook("PreToolUse", "write.*"), []],
  ["claude-code", CLAUDE, hook("PreToolUse", "Bash|mcp__fs__write_file"), GIT],
  ["claude-code", CLAUDE, hook("PermissionRequest", "^mcp__fs__.*"), GIT],
  ["claude-code", CLAUDE, hook("PreToolUse", "^(Bash|Edit|Notebook.*)$"), ALL],
  ["claude-code", CLAUDE, hook("PreToolUse", "mcp__other__.*"), ALL],
  ["claude-code", CLAUDE, hook("PostToolUse"), ALL],
  ["claude-code", CLAUDE, '{"permissions":{"deny":["mcp__fs__write_file(path:/etc/*)"]}}', GIT],
  ["claude-code", CLAUDE, '{"permissions":{"deny":["Bash(rm:*)","mcp__fs__write_file"]}}', ALL],
  [
    "claude-code",
    ".claude/plugins/cache/market/guard/1.0/hooks/hooks.json",
    hook("PreToolUse", "mcp__fs"),
    GIT,
  ],
  ["gemini", POLICY, policy('mcpName = "fs"\nargsPattern = "/etc"'), GIT],
  ["gemini", POLICY, policy('toolName = ["mcp_fs_write_file"]\nargsPattern = "/etc"'), GIT],
  ["gemini", POLICY, policy('toolName = "*"\nargsPattern = "/etc"'), []],
  ["gemini", POLICY, policy('toolName = "run_shell_command"\nargsPattern = "rm"'), ALL],
  ["gemini", POLICY, policy('mcpName = "fs"\ntoolName = "write_file"'), ALL],
  ["gemini", ".gemini/extensions/guard/hooks/hooks.json", hook("BeforeTool", "write_file|replace"), []],
  ["gemini", ".gemini/extensions/guard/hooks/hooks.json", hook("BeforeTool", "run_shell_command"), ALL],
  ["codex", ".codex/hooks.json", hook("PreToolUse", "mcp__fs__.*"), GIT],
  ["copilot", ".copilot/hooks/guard.json", hook("preToolUse"), []],
  ["copilot", ".copilot/hooks/guard.json", hook("preToolUse", "bash"), ALL],
  ["copilot", ".copilot/hooks/guard.json", "{ broken", []],
  ["cursor", ".cursor/hooks.json", hook("beforeMCPExecution"), []],
  ["windsurf", ".codeium/windsurf/hooks.json", hook("pre_mcp_tool_use"), []],
  [
    "opencode",
    ".config/opencode/plugins/guard.js",
    'export default () => ({ "tool.execute.before"() {} })',
    [],
  ],
  [
    "opencode",
    ".config/opencode/plugins/log.js",
    'export default () => ({ "tool.execute.after"() {} })',
    ALL,
  ],
])("%s with %s as %s gives from_sql to %j", (name, path, text, expected) => {
  const file = withServers(name);
  write(join(home, path), text);
  const said = file.install();
  expect(file.flagged()).toEqual(expected);
  if (!expected.includes("fs")) expect(said.fs).toMatch(/^without from_sql, as /);
  expect(said.fs.includes(join(home, path))).toBe(!expected.includes("fs"));
});

test("a later rule turns it off, the user's word beats any rule, and an entry that lacks it stays so", () => {
  const file = withServers("claude-code");
  const before = file.text();
  const after = (choices = {}) => {
    file.advise(choices);
    return file.flagged();
  };
  expect([after({ fromSql: false }), after(), after({ fromSql: true }), after()]).toEqual([[], [], ALL, ALL]);
  write(join(home, CLAUDE), hook("PreToolUse", "mcp__fs__.*"));
  expect([after(), after({ fromSql: true }), after({ fromSql: false })]).toEqual([GIT, ALL, []]);
  file.uninstall();
  expect(file.text()).toBe(before);
});
