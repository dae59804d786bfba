import { existsSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { describe, expect, test } from "vitest";
import { connectNode, type Json, startAdapter } from "../support/adapter.js";
import { built, dataFile, repoFile } from "../support/files.js";
import { AWKWARD, reference } from "../wrap/support.js";
import { scratchHome, spoolIdIn } from "./scratch-home.js";

const CURSOR = ".cursor/mcp.json";
const config = (mcpServers: object) => JSON.stringify({ mcpServers }, null, 2);
const awkward = { command: "node", args: [AWKWARD] };

describe("a user with five servers", () => {
  const user = scratchHome();
  const datasets = repoFile("node_modules/vega-datasets/data");
  const servers = {
    flights: { command: "node", args: [reference("filesystem"), datasets] },
    places: { command: "node", args: [reference("filesystem"), datasets] },
    memory: { command: "node", args: [reference("memory")] },
    everything: { command: "node", args: [reference("everything")], env: { API_KEY: "s3cret" } },
    demo: { command: process.execPath, args: [repoFile("e2e/conformance/fixture.mjs")] },
  };
  const files = { [CURSOR]: config(servers), ".codex/config.toml": '[mcp_servers.a]\ncommand = "a"\n' };
  const clients: Json = {};
  const ids: Record<string, string> = {};

  test("nothing changes on a dry run, or without a yes", async () => {
    for (const [path, text] of Object.entries(files)) user.write(path, text);
    const [dry, unasked] = await Promise.all([
      user.run(["install", "--dry-run", "--yes"]),
      user.run(["install"]),
    ]);
    expect(dry).toMatchObject({ code: 0, stdout: expect.stringMatching(/memory +to be wrapped/) });
    expect(unasked).toMatchObject({ code: 1, stderr: expect.stringContaining("Add --yes") });
    expect([user.read(CURSOR), existsSync(user.data)]).toEqual([files[CURSOR], false]);
  });

  test("install keeps every tool's name and each server's environment, and adds at most 900 tokens", async () => {
    expect(await user.run(["install", "--yes"])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/spindl +added/),
    });
    const shown = async ({ client }: Json) => {
      // A tool that runs only as a task cannot be served through wrap.
      const isCallable = ({ execution }: Json) => execution?.taskSupport !== "required";
      const tools = (await client.listTools()).tools.filter(isCallable);
      const definitions = tools.map(({ outputSchema, ...definition }: Json) => definition);
      return { names: tools.map(({ name }: Json) => name), tokens: countTokens(JSON.stringify(definitions)) };
    };
    let added = 0;
    for (const [name, entry] of Object.entries<Json>(JSON.parse(user.read(CURSOR)).mcpServers)) {
      expect(entry.command).toMatch(/[\\/]node(\.exe)?$/);
      clients[name] = await user.start(entry);
      const after = await shown(clients[name]);
      added += after.tokens;
      if (name === "spindl") continue;
      const direct = await connectNode(servers[name].args);
      const before = await shown(direct);
      await direct.stop();
      expect(after.names.sort()).toEqual(before.names.sort());
      added -= before.tokens;
    }
    expect(added).toBeLessThanOrEqual(900);
    expect(await clients.everything.text("get-env")).toContain("s3cret");
  });

  test("one server's result is joined with another's, by the model and in the shell", async () => {
    const read = async (server: string, file: string) =>
      spoolIdIn(await clients[server].text("read_text_file", { path: join(datasets, file) }));
    [ids.flights, ids.airports] = await Promise.all([
      read("flights", "flights-2k.json"),
      read("places", "airports.csv"),
    ]);
    const airports = dataFile("vega-datasets/data/airports.csv").split("\n");
    const texan = new Set(airports.filter((line) => line.includes(",TX,")).map((line) => line.split(",")[0]));
    const flights = JSON.parse(dataFile("vega-datasets/data/flights-2k.json"));
    const count = flights.filter(({ origin }: Json) => texan.has(origin)).length;
    const sql = `SELECT count(*) AS n FROM ${ids.flights} JOIN ${ids.airports} ON origin = iata WHERE state = 'TX'`;

    expect((await clients.spindl.json("spooler_sql", { sql })).rows).toEqual([[count]]);
    await Promise.all(Object.values<Json>(clients).map((client) => client.stop()));
    expect((await user.run(["sql", sql])).stdout).toBe(`${"n".padStart(`${count}`.length)}\n${count}\n`);
    expect(JSON.parse((await user.run(["sql", sql, "--json"])).stdout)).toMatchObject({ rows: [[count]] });
    expect((await user.run(["export", sql, "--format", "jsonl"])).stdout).toBe(`{"n":${count}}\n`);
  });

  test("list, stats, sql and export say what they show, and what they cannot do", async () => {
    const [all, found, stats, part, faulty, sheet] = await Promise.all([
      user.run(["list", "--json"]),
      user.run(["list", "airports"]),
      user.run(["stats"]),
      user.run(["sql", `SELECT char(27, 10) || origin AS o FROM ${ids.flights}`, "--limit", "1"]),
      user.run(["sql", `SELECT orign FROM ${ids.flights}`]),
      user.run(["export", ids.flights, "-o", "out.ods"]),
    ]);
    expect(JSON.parse(all.stdout).total_spools).toBe(2);
    expect(found.stdout).toMatch(
      new RegExp(`^SPOOL.*\n${ids.airports} +places .* 3,376 .*airports.csv.*\n$`),
    );
    expect(stats.stdout).toMatch(
      /Spools made +2\n.*measured against giving the model every spooled result whole/s,
    );
    expect(part.stdout).toMatch(/^o\n\\u001b\\n[A-Z]{3}\n$/);
    expect(part.stderr).toContain("1 to 1 of 2,000 rows. For more, add --offset 1.");
    expect(faulty).toMatchObject({ code: 1, stderr: expect.stringMatching(/^spindl: .*origin.*\n$/) });
    expect(sheet).toMatchObject({ code: 1, stderr: expect.stringContaining("Cannot write a .ods file") });
  });

  test("uninstall restores each file", async () => {
    expect((await user.run(["uninstall", "--yes"])).code).toBe(0);
    for (const [path, text] of Object.entries(files)) expect(user.read(path)).toBe(text);
  });
});

test("a project's file changes only with --project, and a faulty file holds up no other", async () => {
  const user = scratchHome();
  const text = config({ up: awkward });
  user.write("project/.mcp.json", text);
  user.write(".gemini/settings.json", text);
  user.write(CURSOR, "{\n,");
  const first = await user.run(["install", "--yes"]);
  expect(first).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/mcp.json:2: not valid JSON.*left alone/),
  });
  expect(first.stdout).toContain(".mcp.json changes only with --project");
  expect([user.read("project/.mcp.json"), user.read(CURSOR)]).toEqual([text, "{\n,"]);
  expect(user.read(".gemini/settings.json")).not.toBe(text);

  user.write("bin/spindl", "");
  await user.run(["install", "--yes", "--project", "--client", "claude-code"], {
    PATH: join(user.home, "bin"),
  });
  expect(JSON.parse(user.read("project/.mcp.json")).mcpServers.up.command).toBe("spindl");
  expect(user.read("project/.mcp.json")).not.toContain(user.home);
  await user.run(["uninstall", "--yes", "--project", "--client", "claude-code"]);
  expect(user.read("project/.mcp.json")).toBe(text);
  expect(user.read(".gemini/settings.json")).not.toBe(text);
});

test("install shows the rules that it adds, and doctor says where a model cannot query", async () => {
  const user = scratchHome();
  const SETTINGS = ".claude/settings.json";
  const mine = '{ "permissions": { "allow": ["mcp__up"] } } // mine\n';
  user.write(".claude.json", config({ up: awkward }));
  user.write(SETTINGS, mine);
  user.write(".claude/agents/a.md", "---\ntools: mcp__up\n---\n");
  const dry = await user.run(["install", "--dry-run"]);
  expect(dry.stdout).toMatch(/settings.json +to be added: a rule that allows mcp__spindl__spooler_sql\n/);
  await user.run(["install", "--yes", "--no-allow"]);
  expect(user.read(SETTINGS)).toBe(mine);
  expect(await user.run(["doctor"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/warning .*can add a rule .*spooler_sql.*a\.md: .*this subagent's tools/s),
  });
  await user.run(["install", "--yes"]);
  expect(user.read(SETTINGS)).toBe(
    mine.replace('"]', '", "mcp__spindl__spooler_sql", "mcp__spindl__spooler_read"]'),
  );
  await user.run(["uninstall", "--yes"]);
  expect(user.read(SETTINGS)).toBe(mine);
});

test("with --remote, a server still gets its headers", async () => {
  const user = scratchHome();
  const { url } = await startAdapter(["run", built("examples/secops.js"), "--auth-token", "s3cret"]);
  user.write(CURSOR, config({ web: { url, headers: { Authorization: "Bearer s3cret" } } }));
  await user.run(["install", "--yes", "--remote"]);
  const web = await user.start(JSON.parse(user.read(CURSOR)).mcpServers.web);
  expect(await web.names()).toContain("secops_list_devices");
});

test("where the service cannot start, a result comes whole, and the checks say why", async () => {
  const user = scratchHome();
  user.write(CURSOR, config({ up: awkward }));
  await user.run(["install", "--yes"]);
  user.write("data/spindl/local/catalog.db", "not a database, and long enough to be read as one");
  const entry = JSON.parse(user.read(CURSOR)).mcpServers.up;
  const up = await user.start(entry);
  expect(await up.names()).toEqual(expect.arrayContaining(["files.read", "n".repeat(70)]));
  const rows = Array.from({ length: 3000 }, (_, id) => ({ id, name: `row ${id}` }));
  expect(await up.json("typed", { count: 3000 })).toEqual({ rows });
  const checked = await user.run(["wrap", "--check", ...entry.args.slice(2)]);
  expect(checked).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/service: failed: .*not a database/),
  });
});

test.skipIf(process.platform === "win32")(
  "doctor shows tokens, and finds what install then mends",
  async () => {
    const user = scratchHome();
    // Links, as a package manager keeps them across upgrades.
    user.write("bin/.keep", "");
    const [node, cli] = [join(user.home, "bin/node"), join(user.home, "bin/spindl")];
    symlinkSync(process.execPath, node);
    symlinkSync(built("cli.js"), cli);
    const asked = { ...awkward, env: { KEY: ["$", "{input:key}"].join("") } };
    const byHand = { command: "spindl", args: ["run", "server.mjs"] };
    const off = { command: "spindl-no-such", disabled: true };
    user.write(CURSOR, config({ byHand, up: awkward, asked, off }));
    await user.run(["install", "--yes"], { PATH: join(user.home, "bin") }, cli);
    expect(JSON.parse(user.read(CURSOR)).mcpServers.up).toMatchObject({ command: node });

    rmSync(cli);
    const broken = await user.run(["doctor"]);
    expect(broken).toMatchObject({ code: 1, stdout: expect.stringContaining(`${cli} is gone`) });
    expect((await user.run(["install", "--yes"])).stdout).toMatch(/up +pointed at this spindl/);
    const mended = await user.run(["doctor"]);
    expect(mended.stdout).toMatch(
      /^up +ok +[1-9]\d+ +[1-9]\d+\nasked +skipped.*\noff +skipped.*\nspindl +ok +0 +[1-9]/m,
    );
    expect(mended.stdout).toMatch(/^byHand +skipped +it uses spindl/m);
    expect(mended.code).toBe(0);

    user.write(CURSOR, config({ off: { ...JSON.parse(user.read(CURSOR)).mcpServers.off, disabled: false } }));
    const down = await user.run(["doctor"]);
    expect(down.stdout).toMatch(
      /off +fault +the command "spindl-no-such" was not found\nspindl +fault +the entry is missing/,
    );
    expect(down.code).toBe(1);
  },
);
