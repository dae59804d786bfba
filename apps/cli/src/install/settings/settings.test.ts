import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parse } from "jsonc-parser";
import { describe, expect, test, vi } from "vitest";
import { given, home, write } from "../../../../../e2e/support/client-files.js";
import type { ClientName } from "../clients.js";
import { type Addition, planAdditions, planRemovals } from "./additions.js";

const FS = { command: "npx", args: ["fs"] };
const servers = (more = {}) => JSON.stringify({ mcpServers: { fs: FS }, ...more });
const OURS = ["mcp__spindl__spooler_sql", "mcp__spindl__spooler_read"];

function settings(path: string, content?: unknown) {
  const file = join(home, path);
  if (content !== undefined) write(file, typeof content === "string" ? content : JSON.stringify(content));
  const text = () => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined);
  return { file, text, before: text(), value: () => parse(text()) };
}

/** On Windows, variables say where an administrator's files are. */
function managed(path: string, content: unknown) {
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  for (const name of ["ProgramFiles", "ProgramData"]) vi.stubEnv(name, join(home, "system"));
  return settings(join("system", path), content);
}

describe("additions", () => {
  const item = (file: string, value: unknown, path = ["a", "b"]): Addition => ({
    file,
    label: "it",
    path,
    item: value,
  });

  test("in any layout, an item is added once, and its removal gives the same text", () => {
    const gap = fc.constantFrom("", " ", "\n", "\r\n\t", " /* c */ ", " // c\n");
    const layout = fc.tuple(fc.array(gap, { minLength: 4, maxLength: 4 }), fc.constantFrom("", ","));
    const check = fc.property(layout, ([[a, b, c, d], comma]) => {
      const { file, text, before, value } = settings("s.json", `{"a":{"b":${a}[${b}1,${c}"x"${comma}${d}]}}`);
      planAdditions("me", [item(file, { k: [2] })]).apply();
      expect(value().a.b).toEqual([1, "x", { k: [2] }]);
      expect(planAdditions("me", [item(file, { k: [2] })])).toEqual({ outcomes: [] });
      planRemovals("me").apply();
      expect(text()).toBe(before);
    });
    fc.assert(check, { seed: 22, numRuns: 40 });
  });

  test.each([undefined, "{}", '{"a":{}}', '{"a":{"b":[]}}\n', '{\n  "c": 1 // mine\n}'])(
    "of %j, just what was there is left when two owners have gone",
    (content) => {
      const { file, text, before, value } = settings("s.json", content);
      for (const owner of ["one", "two"]) planAdditions(owner, [item(file, owner)]).apply();
      planRemovals("one").apply();
      expect(value().a.b).toEqual(["two"]);
      planRemovals("two").apply();
      expect(text()).toBe(before);
    },
  );

  test("a newer one replaces ours, but not a file that the user has changed", () => {
    const { file, text } = settings("plugins/a.js");
    for (const version of ["1", "2"]) planAdditions("me", [{ file, label: "it", text: version }]).apply();
    expect(text()).toBe("2");
    write(file, "mine");
    expect(planAdditions("me", [{ file, label: "it", text: "3" }]).apply).toBeUndefined();
    planRemovals("me").apply();
    expect(text()).toBe("mine");
  });

  test.each([
    ['{"a":{"b":"x"}}', "a.b is not a list"],
    ['{"a":\n,}', "s.json:2: not valid JSON"],
  ])("%j gives a warning", (content, cause) => {
    expect(planAdditions("me", [item(settings("s.json", content).file, 1)])).toEqual({
      outcomes: [expect.objectContaining({ action: "warn", reason: expect.stringContaining(cause) })],
    });
  });

  test.each(["", "#:schema a.json\r\n", "# mine\n\n", "n = 1\n"])("Codex's wait is set after %j", (start) => {
    const sample = `${start}[mcp_servers.a]\ncommand = "a"\n`;
    const file = given("codex", sample);
    file.install();
    expect(file.value().mcp_optional_startup_grace_ms).toBe(5000);
    file.edit((text) => `${text}# later\n`);
    file.uninstall();
    expect(file.text()).toBe(`${sample}# later\n`);
    expect(given("codex", `mcp_optional_startup_grace_ms = 0\n${sample}`).advise()).toEqual([]);
  });
});

describe("Claude Code", () => {
  const permissions = (rules: object) => settings(".claude/settings.json", { permissions: rules });

  test.each(["mcp__fs", "mcp__fs__*", "mcp__fs__read_file"])("with %s, two tools are allowed", (rule) => {
    const user = permissions({ allow: [rule] });
    const file = given("claude-code", servers());
    expect(file.advise({ allow: false })).toEqual(
      OURS.map((tool) => expect.stringMatching(`^warn: .*${tool}`)),
    );
    expect(user.text()).toBe(user.before);
    expect(file.advise()).toEqual(OURS.map((tool) => `add: a rule that allows ${tool}`));
    expect(user.value()).toEqual({ permissions: { allow: [rule, ...OURS] } });
    expect(file.advise()).toEqual([]);
    file.uninstall();
    expect(user.text()).toBe(user.before);
  });

  test.each([[["Bash", "mcp__fs2", "mcp__other__fs"]], [["mcp__fs", "mcp__spindl"]]])(
    "%j needs no more",
    (allow) => {
      permissions({ allow });
      expect(given("claude-code", servers()).advise()).toEqual([]);
    },
  );

  test("uninstall keeps the user's own rule for one of them, and what was added since", () => {
    const user = permissions({ allow: ["mcp__fs", OURS[0]] });
    const file = given("claude-code", servers());
    file.install();
    permissions({ allow: [...user.value().permissions.allow, "Bash"] });
    file.uninstall();
    expect(user.value().permissions.allow).toEqual(["mcp__fs", OURS[0], "Bash"]);
  });

  test("leave for one project gives a rule in that project's private file", () => {
    const shared = settings("p/.claude/settings.json", { permissions: { allow: ["mcp__fs"] } });
    const local = settings("p/.claude/settings.local.json");
    const file = given("claude-code", servers({ projects: { [join(home, "p")]: {} } }));
    file.install();
    expect([shared.text(), settings(".claude/settings.json").text()]).toEqual([shared.before, undefined]);
    expect(local.value()).toEqual({ permissions: { allow: OURS } });
    file.uninstall();
    expect(local.text()).toBeUndefined();
  });

  test.each([
    ["a rule denies", () => permissions({ allow: ["mcp__fs"], deny: ["mcp__spindl"] })],
    [
      "only an administrator",
      () =>
        managed("ClaudeCode/managed-settings.json", {
          allowManagedPermissionRulesOnly: true,
          permissions: { allow: ["mcp__fs"] },
        }),
    ],
  ])("where %s, there is a warning and no rule", (cause, setUp) => {
    setUp();
    expect(given("claude-code", servers()).advise()).toEqual(
      OURS.map(() => expect.stringMatching(`^warn: .*${cause}`)),
    );
  });

  test.each([
    ["tools: Read, mcp__fs__read_file", 1],
    ["tools:\r\n  - Read\r\n  - mcp__fs\r\nmodel: a", 1],
    ["tools: [mcp__fs, mcp__spindl]", 0],
    ["tools: Read\ndescription: not mcp__fs", 0],
    ["model: a", 0],
  ])("a subagent with %j gives %i warnings", (lines, count) => {
    settings(".claude/agents/team/a.md", `---\nname: a\n${lines}\n---\ntools: mcp__fs\n`);
    expect(given("claude-code", servers()).advise()).toEqual(
      Array(count).fill(expect.stringContaining("subagent")),
    );
  });
});

test.each([
  [{ mcpServers: { fs: { ...FS, trust: true } } }, "", 200],
  [{ tools: { allowed: ["mcp_fs_read"] } }, "", 200],
  [{}, '[[rule]]\nmcpName = "fs"\ndecision = "allow"\npriority = 950\n', 950],
  [{}, '[[rule]]\nmcpName = "other"\ndecision = "allow"\npriority = 950\n', undefined],
  [
    { tools: { allowed: ["mcp_fs_*"] } },
    '[[rule]]\nmcpName = "spindl"\ndecision = "deny"\npriority = 1\n',
    undefined,
  ],
])("Gemini with %j and the policy %j gets a policy of priority %s", (more, policy, priority) => {
  settings(".gemini/policies/mine.toml", policy);
  const ours = settings(".gemini/policies/spindl.toml");
  const file = given("gemini", servers(more));
  file.install();
  expect(ours.text()?.split("[[rule]]\n")[1]).toBe(
    priority &&
      `mcpName = "spindl"\ntoolName = ["spooler_sql","spooler_read"]\ndecision = "allow"\npriority = ${priority}\n`,
  );
  file.uninstall();
  expect([ours.text(), file.text()]).toEqual([undefined, servers(more)]);
});

test("opencode gets rules only where its default is not to allow", () => {
  const allowed = { spindl_spooler_sql: "allow", spindl_spooler_read: "allow" };
  const tools = { "*": false, "fs_*": true };
  const config = {
    mcp: { fs: { command: ["a"] } },
    permission: { "fs_*": "allow" },
    agent: { a: { tools }, b: {} },
  };
  const file = given("opencode", JSON.stringify(config));
  file.install();
  expect({ ...file.value(), mcp: config.mcp }).toEqual({
    ...config,
    agent: { a: { tools, permission: allowed }, b: {} },
  });
  expect(file.advise()).toEqual([]);
  file.uninstall();
  expect(file.text()).toBe(JSON.stringify(config));
});

test("Cursor's list gains the two tools", () => {
  const user = settings(".cursor/permissions.json", { mcpAllowlist: ["fs:*"] });
  given("cursor", servers()).install();
  expect(user.value().mcpAllowlist).toEqual(["fs:*", "spindl:spooler_sql", "spindl:spooler_read"]);
});

const byCommand = [{ serverCommand: ["npx", "fs"] }];
const claude = (rules: object) => () => settings(".claude/settings.json", rules);
const CODEX = '[mcp_servers.fs]\ncommand = "npx"\n';

describe.each<[ClientName, string, () => unknown, string]>([
  ["claude-code", "denies it by its command", claude({ deniedMcpServers: byCommand }), servers()],
  ["claude-code", "by (its|their) command", claude({ allowedMcpServers: byCommand }), servers()],
  ["claude-code", 'lacks "spindl"', claude({ allowedMcpServers: [{ serverName: "fs" }] }), servers()],
  [
    "claude-code",
    'denies the server "spindl"',
    claude({ deniedMcpServers: [{ serverName: "spindl" }] }),
    servers(),
  ],
  [
    "copilot",
    "denies it",
    () => managed("GitHubCopilot/managed-settings.json", { deniedMcpServers: byCommand }),
    servers(),
  ],
  [
    "codex",
    "by (its|their) command",
    () => managed("OpenAI/Codex/requirements.toml", '[mcp_servers.fs.identity]\ncommand = "npx"'),
    CODEX,
  ],
  [
    "gemini",
    "mcp.allowed",
    () => managed("gemini-cli/settings.json", { mcp: { allowed: ["fs"] } }),
    servers(),
  ],
])("%s, where a rule %s", (name, reason, addRule, sample) => {
  test("leaves the entry alone", () => {
    addRule();
    const file = given(name, sample);
    expect([file.install(), file.text()]).toEqual([{ fs: expect.stringMatching(reason) }, sample]);
  });

  test("unwraps one that was wrapped before", () => {
    const file = given(name, sample);
    file.install();
    addRule();
    expect(file.install().fs).toMatch(new RegExp(reason));
    const { mcpServers, mcp_servers = mcpServers } = file.value();
    expect(mcp_servers.fs.command).toBe("npx");
  });
});

test("rules on other servers stand in no one's way, and a wrapped command that a rule allows stays as it is", () => {
  const allowedMcpServers = [{ serverName: "fs" }, { serverName: "spindl" }];
  claude({ deniedMcpServers: [{ serverCommand: ["npx", "other"] }], allowedMcpServers })();
  const file = given("claude-code", servers());
  expect(file.install()).toEqual({ fs: "wrap", spindl: "add" });
  file.edit((text) => text.replaceAll("spindl-test-", "elsewhere-"));
  const installed = file.text();
  const entries: (typeof FS)[] = Object.values(file.value().mcpServers);
  claude({
    allowedMcpServers: entries.map(({ command, args }) => ({ serverCommand: [command, ...args] })),
  })();
  file.install();
  expect(file.text()).toBe(installed);
});

test.each<[ClientName, object, string]>([
  ["zed", { context_servers: { fs: { ...FS, remote: true } } }, "out of reach"],
  ["vscode", { servers: { fs: { ...FS, dev: { debug: { type: "node" } } } } }, "dev.debug"],
  ["vscode", { servers: { fs: { ...FS, dev: { watch: "*.js" } } } }, "wrap"],
])("%s with %j: %s", (name, config, outcome) => {
  expect(given(name, JSON.stringify(config)).install().fs).toContain(outcome);
});
