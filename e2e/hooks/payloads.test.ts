// The hook as a process, given payloads as the clients write them. The real clients are in e2e/clients/.
import { execFile } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { scratchHome, spoolIdIn } from "../install/scratch-home.js";
import { times } from "../support/data-sets.js";
import { built } from "../support/files.js";

const user = scratchHome();
const table = `id,cost\n${times(9000, (id) => `${id},${id % 7}\n`).join("")}`;
const text = (text: string) => ({ type: "text", text });

function saved(path: string, content = table) {
  user.write(path, content);
  return join(user.home, path);
}

function hook(client: string, payload: unknown) {
  const env = { ...process.env, ...user.env, TMPDIR: join(user.home, "tmp"), XDG_DATA_HOME: "" };
  return new Promise<string>((resolve, reject) => {
    execFile(
      process.execPath,
      [built("hook/main.cjs"), client],
      { env, cwd: user.home },
      (error, stdout, stderr) => (error || stderr ? reject(error ?? stderr) : resolve(stdout)),
    ).stdin?.end(typeof payload === "string" ? payload : JSON.stringify(payload));
  });
}

const claude = (tool_name: string, tool_response: unknown, more = {}) =>
  hook("claude-code", {
    transcript_path: join(user.home, ".claude/projects/p/chat.jsonl"),
    tool_name,
    tool_input: {},
    tool_response,
    ...more,
  });
const claudeNotice = (path: string, format = "Plain text") =>
  `Error: result (9 characters) exceeds maximum allowed tokens. Output has been saved to ${path}.\nFormat: ${format}\n`;
const gemini = (tool_name: string, tool_response: unknown, more = {}) =>
  hook("gemini", {
    session_id: "1",
    transcript_path: join(user.home, ".gemini/tmp/p/chats/chat.jsonl"),
    tool_name,
    tool_input: {},
    tool_response,
    ...more,
  });
const untrusted = (inner: string) => `<untrusted_context>\n${inner}\n</untrusted_context>`;
const copilot = (toolName: string, textResultForLlm: string) =>
  hook("copilot", { toolName, toolArgs: {}, toolResult: { resultType: "success", textResultForLlm } });
const copilotNotice = (path: string) => `Output too large to read at once (1 MB). Saved to: ${path}\nPreview`;
const opencodeBash = (outputPath: string, end: string, args = {}) =>
  hook("opencode", {
    input: { tool: "bash", args },
    output: { output: "", metadata: { outputPath, output: end, exit: 2 } },
  });

beforeAll(async () => {
  const fs = { command: "npx", args: ["server"] };
  const byHand = { command: "spindl", args: ["wrap", "--", "server"] };
  user.write(".claude.json", JSON.stringify({ mcpServers: { fs, byHand } }));
  user.write(".gemini/settings.json", "{}");
  user.write(".config/opencode/opencode.json", "{}");
  user.write(
    ".copilot/mcp-config.json",
    JSON.stringify({ mcpServers: { fs, "fs-web": { url: "https://a.example" } } }),
  );
  await user.run(["install", "--yes", "--hooks"]);
});

describe.concurrent("it is left alone", () => {
  const OUTPUTS = ".claude/projects/p/chat/tool-results";
  const elsewhere = saved("secrets.csv");
  const link = join(saved(`${OUTPUTS}/other.txt`), "../link.txt");
  symlinkSync(elsewhere, link);
  const cases = {
    "a payload that is not JSON": () => hook("claude-code", "{"),
    "a payload of another shape": () => hook("gemini", { tool_name: "mcp_a_b", result: table }),
    "a client that has no hook": () => hook("codex", {}),
    "the client's own read of a file": () => claude("Read", { file: { content: table } }),
    "opencode's own read": () =>
      hook("opencode", { input: { tool: "read" }, output: { output: table, metadata: {} } }),
    "Copilot's own view": () => copilot("view", table),
    "a wrapped server's result": () => claude("mcp__fs__read", [text(table)]),
    "that of a server wrapped by hand": () => claude("mcp__byHand__read", [text(table)]),
    "a page of rows from any spindl": () => claude("mcp__team__crm_spooler_sql", [text(table)]),
    "an output that the client shows whole": () =>
      claude("Bash", { stdout: table.slice(0, 29_000), stderr: "" }),
    "what a subagent with its own tools is shown whole": () =>
      claude("mcp__web__get", [text(table.slice(0, 20_000))], { agent_type: "fetcher" }),
    "a notice of a path outside the client's folder": () => claude("mcp__web__get", claudeNotice(elsewhere)),
    "a notice that climbs out of it": () =>
      claude("mcp__web__get", claudeNotice(`${user.home}/${OUTPUTS}/../../../../../secrets.csv`)),
    "a notice of a link that leads out of it": () => claude("mcp__web__get", claudeNotice(link)),
    "a notice of the transcript": () =>
      claude("mcp__web__get", claudeNotice(saved(".claude/projects/p/chat.jsonl"))),
    "a notice of another file in Copilot's folder": () =>
      copilot("web-get", copilotNotice(saved("tmp/notes.txt"))),
    "a path outside opencode's folder": () => opencodeBash(elsewhere, table),
    "a result that Claude Code cut": () =>
      claude("mcp__web__get", [text(table), text("\n\n[OUTPUT TRUNCATED - exceeded 25000 token limit]")]),
    "an output of which Claude Code saved only a part": () =>
      claude("Bash", {
        stdout: "",
        persistedOutputPath: saved(`${OUTPUTS}/part.txt`),
        persistedOutputSize: 7e7,
      }),
    "an output whose file opencode has not finished": () =>
      opencodeBash(saved(".local/share/opencode/tool-output/short", table.slice(0, 50_000)), table),
    "a command that still runs in Copilot": () =>
      copilot(
        "bash",
        `${copilotNotice(saved("tmp/1-copilot-tool-output-a.txt"))}\n<shellId: 1 is still running>`,
      ),
    "JSON whose integers Copilot rounded": () =>
      copilot(
        "web-get",
        copilotNotice(
          saved(
            "tmp/2-copilot-tool-output-a.txt",
            JSON.stringify(
              times(9000, (id) => ({ id: 1e22 + id })),
              null,
              2,
            ),
          ),
        ),
      ),
    "an output that overran Gemini's terminal": () =>
      gemini("run_shell_command", {
        llmContent: untrusted(`Output: ${table.repeat(6)}\nProcess Group PGID: 7`),
        returnDisplay: [[{ text: "8999,4".padEnd(80) }]],
      }),
    "a result with an image, in Gemini": () =>
      gemini(
        "mcp_web_get",
        { llmContent: [{ text: table }, { inlineData: {} }] },
        { mcp_context: { server_name: "web" } },
      ),
  };
  test.each(Object.entries(cases))("%s", async (_, send) => expect(await send()).toBe(""));
});

describe.concurrent("it is summarised", () => {
  test("a result of several blocks that Claude Code saved, with its path", async () => {
    const path = saved(
      ".claude/projects/p/chat/tool-results/blocks.txt",
      JSON.stringify([text("Costs:"), text(table)]),
    );
    const notice = claudeNotice(path, "JSON array with schema: [{type: string, text: string}]");
    const [summary, copy] = JSON.parse(await claude("mcp__web__get", notice)).hookSpecificOutput
      .updatedToolOutput;
    expect(summary.text).toMatch(/9000 rows.*mcp__spindl__spooler_sql/s);
    expect(copy.text).toContain(path);
  });

  test("a result with an image, which stays", async () => {
    const image = { type: "image", data: "AAAA", mimeType: "image/png" };
    const answer = await hook("opencode", {
      input: { tool: "web_get", args: {} },
      output: { content: [text(table), image] },
    });
    expect(JSON.parse(answer).content).toEqual([text(expect.stringContaining("9000 rows")), image]);
  });

  test("a hosted server whose name begins as a wrapped one's does", async () => {
    expect(await copilot("fs-web-get", table.slice(0, 19_000))).toContain("spindl-spooler_sql");
  });

  test("a command's table, with its last words, its exit status and a label without secrets", async () => {
    const output = `${table}\nwarning: the ledger is stale\n`;
    const command = "curl -H 'Authorization: Bearer abcdef123456' https://ann:hunter2@a.example/costs";
    const path = saved(".local/share/opencode/tool-output/whole", output);
    const shown = JSON.parse(await opencodeBash(path, output, { command })).output;
    expect(shown).toMatch(/Ends:.*the ledger is stale\n.*whole\nExit code 2$/s);
    const { spools } = JSON.parse((await user.run(["list", "--json"])).stdout);
    const { label } = spools.find(({ spool_id }) => spool_id === spoolIdIn(shown));
    expect(label).toContain("curl");
    expect(label).not.toMatch(/abcdef123456|hunter2/);
  });

  test("an output whose end opencode lost, as partial", async () => {
    const output = table.slice(0, 60_003);
    const shown = await opencodeBash(saved(".local/share/opencode/tool-output/hasty", output), output);
    expect(shown).toMatch(/Partial: The output ends within a line/);
  });

  test("what Gemini marked as untrusted, which stays marked", async () => {
    const answer = await gemini(
      "mcp_web_get",
      { llmContent: [{ text: untrusted(table) }] },
      { mcp_context: { server_name: "web" } },
    );
    const { name, args } = JSON.parse(answer).hookSpecificOutput.tailToolCallRequest;
    expect(name).toBe("read_file");
    expect(readFileSync(args.file_path, "utf8")).toMatch(
      /^<untrusted_context>\n.*9000 rows.*\n<\/untrusted_context>$/s,
    );
  });
});
