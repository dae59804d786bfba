import { expect, test } from "vitest";
import { spoolIdIn } from "../../install/scratch-home.js";
import type { Json } from "../../support/adapter.js";
import { eventually } from "../../support/processes.js";
import { AWKWARD } from "../../wrap/support.js";
import { NODE, onDriveZ, type Windows } from "../wine.js";

const LOCAL_SERVICE = "serve --local";

export function installCases(machine: () => Windows) {
  function newUser() {
    const home = machine().newFolder();
    return {
      USERPROFILE: home,
      APPDATA: `${home}\\AppData\\Roaming`,
      LOCALAPPDATA: `${home}\\AppData\\Local`,
    };
  }

  test("installed entries share the local service, and uninstall restores the file", async () => {
    const windows = machine();
    const user = newUser();
    const run = (...args: string[]) => windows.spindl(args, user);
    const file = `${user.APPDATA}\\Claude\\claude_desktop_config.json`;
    const mcpServers = { rows: { command: "node", args: [onDriveZ(AWKWARD)] } };
    // As Notepad has saved it.
    const original = `\uFEFF${JSON.stringify({ mcpServers }, null, 2).replaceAll("\n", "\r\n")}`;
    windows.write(file, original);

    expect(await run("install", "--yes")).toMatchObject({ code: 0, stderr: "" });
    expect(windows.read(file)).not.toMatch(/[^\r]\n/);
    const entries = JSON.parse(windows.read(file).trimStart()).mcpServers;
    const start = ({ command, args, env }: Json) => {
      expect(command).toBe(NODE);
      return windows.connect(args, { ...user, ...env });
    };
    const [rows, tools] = await Promise.all([start(entries.rows), start(entries.spindl)]);
    const spoolId = spoolIdIn(await rows.text("typed", { count: 5000 }));
    const sql = `SELECT max(id) AS last FROM ${spoolId}`;
    expect((await tools.json("spooler_sql", { sql })).rows).toEqual([[4999]]);

    for (const { child } of [rows, tools]) child.stdin.end();
    await Promise.all([rows.exited, tools.exited]);
    expect(windows.processes(LOCAL_SERVICE)).toHaveLength(1);
    expect(await run("doctor")).toMatchObject({ code: 0 });
    expect(await run("stop")).toMatchObject({ code: 0 });
    await eventually(() => expect(windows.processes()).toEqual([]));

    // The spool outlasts the service.
    const exported = `${user.USERPROFILE}\\last.jsonl`;
    windows.write(exported, "an older export");
    expect(await run("export", sql, "-o", exported)).toMatchObject({ code: 0 });
    expect(windows.read(exported)).toBe('{"last":4999}\n');
    expect(await run("uninstall", "--yes")).toMatchObject({ code: 0 });
    expect(windows.read(file)).toBe(original);
  });

  test("commands that start together get one local service, and another after it is killed", async () => {
    const windows = machine();
    const env = { ...newUser(), SPOOLER_URL: "local" };
    const ask = async () => {
      expect(await windows.spindl(["sql", "SELECT 6 * 7 AS n"], env)).toMatchObject({ stdout: " n\n42\n" });
    };
    await Promise.all([ask(), ask(), ask()]);
    await eventually(() => expect(windows.processes(LOCAL_SERVICE)).toHaveLength(1));
    expect(windows.list(`${env.LOCALAPPDATA}\\spindl\\local`)).toContain("catalog.db");
    windows.kill(LOCAL_SERVICE);
    await eventually(() => expect(windows.processes()).toEqual([]));
    await ask();
  });
}
