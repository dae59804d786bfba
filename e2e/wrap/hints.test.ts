// A model can call only what its client lists, so a hint must name such a tool, prefix and all.
import { realpathSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { times } from "../support/data-sets.js";
import { scratchFolder } from "../support/processes.js";
import { reference } from "./support.js";

const folder = realpathSync(scratchFolder());
const records = times(
  900,
  (n) => `{"id":${2n ** 64n + BigInt(n)},"big":${2n ** 62n},"fine":0.1234567890123456789${n}1}`,
);
writeFileSync(`${folder}/rows.json`, `[${records}]`);

const wrap = (...flags: string[]) =>
  connectAdapter(
    ["wrap", "--prefix", "fs", ...flags, "--", process.execPath, reference("filesystem"), folder],
    "stdio",
    { env: { SPINDL_DATA_FOLDER: folder } },
  );
const toolsIn = (text: string) =>
  text.replaceAll("\\n", " ").match(/[\w@]*(spooler_(?!meta)\w+|list_tools|describe_tool)/g) ?? [];

test("in the compact profile, each hint names a listed tool", async () => {
  const { client, text, json, names } = await wrap("--compact");
  const listed = await names();
  const summary = await text("fs_read_text_file", { path: `${folder}/rows.json` });
  const id = /\bs[0-9a-f]{14}\b/.exec(summary)?.[0];
  const resource = (await client.readResource({ uri: `spindl://spools/${id}` })).contents[0].text;
  const statements = [
    `SELECT sum(id), sum(fine) FROM ${id}`,
    `SELECT sum(big) FROM ${id}`,
    "SELECT * FROM rows",
    "SELECT * FROM sqlite_schema",
    "SELECT * FROM s00000000000000",
    "SELECT hex(zeroblob(90000))",
  ];
  const replies = await Promise.all([
    ...statements.map((sql) => text("fs_spooler_sql", { sql })),
    ...listed.map((tool_name) => text("fs_describe_tool", { tool_name })),
    text("fs_spooler_save", { sql: `SELECT * FROM ${id}`, as: "spool" }),
    text("fs_spooler_list", { spool_id: id }),
    text("fs_spooler_read", {}),
    json("fs_spooler_quer").then(({ error }) => error.suggestion),
  ]);
  const said = [client.getInstructions(), summary, resource, ...replies].join(" ");
  // A spool that a tool made has that tool's bare name as its source.
  const hinted = new Set(toolsIn(said.replaceAll('"source_tool":"spooler_save"', "")));
  expect(hinted).toEqual(new Set(toolsIn(listed.join(" "))));

  const [, tool, args] = /^(\S+) (.*)$/.exec(JSON.parse(resource).data.spooled_data[0].query_hint) ?? [];
  expect((await json(tool, JSON.parse(args))).rows).toHaveLength(20);
});

test("with no built-in tools, an unknown name gets no hint at list_tools", async () => {
  const { json } = await wrap("--no-built-ins");
  const { suggestion } = (await json("fs_read_txt_file")).error;
  expect(suggestion).toContain("fs_read_text_file");
  expect(toolsIn(suggestion)).toEqual([]);
});
