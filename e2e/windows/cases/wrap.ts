import { expect, test } from "vitest";
import { records } from "../../service/support.js";
import { eventually } from "../../support/processes.js";
import { AWKWARD, reference } from "../../wrap/support.js";
import { CLI, NODE, onDriveZ, type Windows, WORK_FOLDER } from "../wine.js";
import { ENDLESS } from "./service.js";

const wrap = (...command: string[]) => [CLI, "wrap", "--prefix", "up", "--", ...command];

export function wrapCases(machine: () => Windows) {
  test("a server that npx.cmd starts is wrapped, and its result is spooled, queried and saved", async () => {
    const windows = machine();
    const folder = windows.newFolder();
    const rows = records(5000);
    windows.write(`${folder}\\rows.json`, JSON.stringify(rows));
    // What npm would have installed in the project, so that npx needs no registry.
    const command = `${WORK_FOLDER}\\node_modules\\.bin\\files`;
    windows.write(command, "");
    windows.write(`${command}.cmd`, `@node "${onDriveZ(reference("filesystem"))}" %*\r\n`);
    const env = { npm_config_update_notifier: "false" };
    const up = await windows.connect(wrap("npx", "--offline", "files", folder), env);

    const { data } = await up.json("up_read_text_file", { path: `${folder}\\rows.json` });
    const [{ spool_id }] = data.spooled_data;
    const total = rows.reduce((sum, { value }) => sum + value, 0);
    const sql = `SELECT count(*) AS n, sum(value) AS total FROM ${spool_id}`;
    expect((await up.json("up_spooler_sql", { sql })).rows).toEqual([[5000, total]]);
    const { path } = await up.json("up_spooler_save", { sql, as: "json" });
    expect(JSON.parse(windows.read(path))).toEqual([{ n: 5000, total }]);

    expect(windows.processes("npx-cli.js")).toHaveLength(1);
    up.child.stdin.end();
    expect(await up.exited).toEqual([0, null]);
    await eventually(() => expect(windows.processes()).toEqual([]));
  });

  test.each([
    ["closes standard input", "TEMP"],
    ["closes standard input", "SPOOLER_DB_PATH"],
    ["kills the adapter", "TEMP"],
  ])("after the client %s, no process remains, and no file in %s", async (ending, variable) => {
    const windows = machine();
    const folder = windows.newFolder();
    const env = { [variable]: variable === "TEMP" ? folder : `${folder}\\data\\catalog.db` };
    const up = await windows.connect(wrap(NODE, onDriveZ(AWKWARD)), env);
    await up.text("up_spawn");
    const [{ spool_id }] = (await up.json("up_typed", { count: 5000 })).data.spooled_data;
    expect((await up.json("up_spooler_query", { spool_id, offset: 7 })).results[0].id).toBe(7);
    expect(windows.list(folder)).toHaveLength(1);
    expect(windows.processes("query-process")).not.toEqual([]);

    if (ending === "closes standard input") up.child.stdin.end();
    else windows.kill(CLI);
    await up.exited;
    await eventually(() => expect([windows.processes(), windows.list(folder)]).toEqual([[], []]));
    expect(up.log()).not.toMatch(/error|EBUSY/i);
  });

  test("a statement ends at its deadline, and the next is answered", async () => {
    const up = await machine().connect(wrap(NODE, onDriveZ(AWKWARD)), { SPOOLER_QUERY_SECONDS: "2" });
    expect(await up.text("up_spooler_sql", { sql: ENDLESS })).toContain("The query was ended after 2 s.");
    expect((await up.json("up_spooler_sql", { sql: "SELECT 6 * 7" })).rows).toEqual([[42]]);
  });

  test("an upstream that stays after its input has closed is ended", async () => {
    const windows = machine();
    const stubborn = "data:text/javascript,setInterval(()=>{},1000)";
    const up = await windows.connect(wrap(NODE, "--import", stubborn, onDriveZ(AWKWARD)));
    expect(await up.text("up_b")).toBe("b");
    up.child.stdin.end();
    expect(await up.exited).toEqual([0, null]);
    await eventually(() => expect(windows.processes()).toEqual([]));
  });

  test("a command that does not exist is named", async () => {
    expect(await machine().spindl(wrap("spindl-no-such").slice(1))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^spindl: Cannot start "up": .*spindl-no-such/m),
    });
  });
}
