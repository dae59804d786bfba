import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Papa from "papaparse";
import { expect, onTestFinished, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { times } from "../support/data-sets.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";
import { startReplies } from "../support/replies.js";

const people = times(3000, (id) => ({
  id,
  name: id % 2 ? `=cmd|${id}` : `Zoë "${id}"`,
  paid: id % 3 === 0,
  tags: [id],
}));
const expected = people.filter(({ id }) => id >= 500);

test("on stdio a file goes into the export folder, and never replaces one", async () => {
  const [data, exports] = [scratchFolder(), join(scratchFolder(), "new")];
  writeFileSync(join(data, "people.json"), JSON.stringify(people));
  const server = repoFile("node_modules/@modelcontextprotocol/server-filesystem/dist/index.js");
  const { json } = await connectAdapter(
    ["wrap", "--prefix", "fs", "--", process.execPath, server, data],
    "stdio",
    { env: { SPOOLER_EXPORT_DIR: exports } },
  );
  const [{ spool_id }] = (await json("fs_read_text_file", { path: join(data, "people.json") })).data
    .spooled_data;
  const save = (as, columns = "id, name, paid, tags") =>
    json("fs_spooler_save", { sql: `SELECT ${columns} FROM ${spool_id} WHERE id >= 500`, as });

  const [csv, again, lines, array] = await Promise.all(["csv", "csv", "jsonl", "json"].map((as) => save(as)));
  expect(csv).toEqual({ success: true, total_rows: 2500, path: expect.stringMatching(/\.csv$/) });
  expect([dirname(csv.path), statSync(csv.path).mode & 0o777]).toEqual([exports, 0o600]);
  expect(again.path).not.toBe(csv.path);
  expect(JSON.parse(readFileSync(array.path, "utf8"))).toEqual(expected);
  expect(
    readFileSync(lines.path, "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toEqual(expected);
  const cells = Papa.parse(readFileSync(csv.path, "utf8"), { header: true, skipEmptyLines: true }).data;
  expect(cells.map(({ name }) => name)).toEqual(expected.map(({ name }) => name.replace(/^=/, "'=")));

  expect((await save("csv", "nmae")).error).toMatchObject({ error_code: "QUERY_ERROR" });
  expect(readdirSync(exports)).toHaveLength(4);
});

test("over HTTP a file is a signed link, and a new spool can be asked like any other", async () => {
  const mcp = await startReplies({});
  onTestFinished(mcp.close);
  const { spool_id } = await mcp.give(people);
  const sql = `SELECT id, name, paid, tags FROM ${spool_id} WHERE id >= 500`;

  const { url, ...reply } = await mcp.call("spooler_save", { sql, as: "json" });
  expect(reply).toEqual({ success: true, total_rows: 2500, expires_at: expect.any(String) });
  expect(await (await fetch(url)).json()).toEqual(expected);

  const [saved] = (await mcp.call("spooler_save", { sql, as: "spool" })).data.spooled_data;
  expect(
    JSON.parse(`[${(await mcp.read({ spool_id: saved.spool_id })).trimEnd().replaceAll("\n", ",")}]`),
  ).toEqual(expected);
  expect((await mcp.call("spooler_sql", { sql: `SELECT sum(paid) FROM ${saved.spool_id}` })).rows).toEqual([
    [expected.filter(({ paid }) => paid).length],
  ]);
});
