// What a user has after `spindl install --yes`, with no leave beyond that for their own server.
import { describe, expect, test } from "vitest";
import { spoolIdIn } from "../install/scratch-home.js";
import { flights } from "../support/data-sets.js";
import { codeBlock } from "../support/docs.js";
import { built } from "../support/files.js";
import { stillRunning } from "../support/processes.js";
import type { Model } from "./model.js";
import { ALL_CLIENTS, CODEX_DIRECT, CODEX_WAITS, REAL_CLIENTS, type RealClientName } from "./real-clients.js";
import { filesystem, userOf } from "./user.js";

async function userWithFlights(client: RealClientName) {
  const user = await userOf(client, { fs: filesystem() });
  return { ...user, path: user.projectFile("flights.json", flights.text()) };
}

/** Follows the summary's own hint. e2e/stack/readme.test.ts checks the README's answer against plain code. */
async function askReadmeQuestion(model: Model, client: RealClientName, path: string) {
  const summary = await model.call("fs", "read_text_file", { path });
  const tool = REAL_CLIENTS[client].toolName("spindl", "spooler_sql");
  expect(summary).toContain(`20000 rows. Ask ${tool}.`);
  expect(summary.length).toBeLessThan(1000);
  const sql = codeBlock("README.md", "sql").replace(/s[0-9a-f]{8,}/, spoolIdIn(summary));
  expect(await model.callNamed(tool, { sql })).toContain(codeBlock("README.md", "json").trimEnd());
}

test.each(ALL_CLIENTS)("%s answers the README's question, and the service outlives it", async (client) => {
  const user = await userWithFlights(client);
  expect(await user.install()).not.toContain("warning");
  await user.chat(
    async (model) => {
      await askReadmeQuestion(model, client, user.path);
      if (client === "gemini") {
        const ours = model.tools.map(({ name }) => name).filter((name) => name.startsWith("mcp_spindl_"));
        expect(ours.sort()).toEqual(["mcp_spindl_spooler_read", "mcp_spindl_spooler_sql"]);
      }
      if (client === "claude-code") {
        expect(await model.call("spindl", "spooler_list")).toMatch(/permission/i);
        await model.subagent((subagent) => askReadmeQuestion(subagent, client, user.path));
      }
    },
    { args: client === "codex" ? CODEX_DIRECT : [] },
  );
  const { pid } = user.address();
  expect(await stillRunning([pid])).toEqual([pid]);
  expect(JSON.parse((await user.run(["list", "--json"])).stdout).total_spools).toBeGreaterThan(0);
  expect(user.address().pid).toBe(pid);
});

test("opencode answers it where every tool needs leave", async () => {
  const user = await userWithFlights("opencode");
  user.edit(".config/opencode/opencode.json", (config) => {
    config.permission = { "*": "deny", "fs_*": "allow" };
  });
  await user.install();
  await user.chat(async (model) => {
    await askReadmeQuestion(model, "opencode", user.path);
    expect(model.tools.filter(({ name }) => name.startsWith("spindl_"))).toHaveLength(2);
  });
});

describe("codex", () => {
  test("has the server in its first request, and a script gives what it gave before", async () => {
    const user = await userWithFlights("codex");
    const script = `
      const result = await tools.mcp__fs__read_text_file({ path: ${JSON.stringify(user.path)} });
      const delays = [result.content[0].text, result.structuredContent.content].map((json) =>
        JSON.parse(json).reduce((sum, { delay }) => sum + delay, 0));
      text(JSON.stringify(delays));
      text(ALL_TOOLS.find(({ name }) => name === "mcp__fs__read_text_file").description.match(/Promise<.*/s)[0]);`;
    const before = await user.chat((model) => model.script(script), { args: CODEX_WAITS });
    const delay = flights.records().reduce((sum, flight) => sum + flight.delay, 0);
    expect(before).toContain(JSON.stringify([delay, delay]));
    expect(before).toContain("content: string");
    await user.install();
    expect(await user.chat((model) => model.script(script))).toBe(before);
  });

  test("lets a command in its sandbox find the local service, given the network", async () => {
    const user = await userWithFlights("codex");
    await user.install();
    const sandbox = [
      "--sandbox=workspace-write",
      "--config=sandbox_workspace_write={network_access=true,exclude_slash_tmp=true}",
    ];
    await user.chat(
      async (model) => {
        const summary = await model.call("fs", "read_text_file", { path: user.path });
        expect(await model.shell(`touch ${user.data}/a`)).toContain("Read-only");
        expect(await model.shell(`${process.execPath} ${built("cli.js")} list`)).toContain(
          spoolIdIn(summary),
        );
      },
      { args: [...CODEX_DIRECT, ...sandbox], env: { SPINDL_DATA_FOLDER: user.data } },
    );
  });
});

test("Claude Code does not start a server that is denied by its command", async () => {
  const denied = { command: process.execPath, args: [...filesystem().args, "."] };
  const user = await userOf("claude-code", { fs: filesystem(), denied });
  user.edit(".claude/settings.json", (settings) => {
    settings.deniedMcpServers = [{ serverCommand: [denied.command, ...denied.args] }];
  });
  expect(await user.install()).toMatch(/denied +left alone: .* denies it by its command/);
  await user.chat(async (model) => {
    expect(await model.call("fs", "list_allowed_directories")).toContain(user.project);
    expect(await model.call("denied", "list_allowed_directories")).toMatch(/no such tool/i);
  });
});
