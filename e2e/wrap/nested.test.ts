import { rmSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { built, newFolder, repoFile } from "../support/files.js";
import { reference, wrapNode } from "./support.js";

const data = repoFile("node_modules/vega-datasets/data");
const folder = newFolder();
afterAll(() => rmSync(folder, { recursive: true }));

function wrapTwice(...flags: string[]) {
  const inner = [
    "wrap",
    "--prefix",
    "fs",
    ...flags,
    "--",
    process.execPath,
    reference("filesystem"),
    data,
    folder,
  ];
  return connectAdapter(wrapNode(built("cli.js"), ...inner));
}

test("around another spindl, hints name tools that exist, and a full page passes", async () => {
  const { json } = await wrapTwice();
  const summary = (await json("up_fs_read_text_file", { path: `${data}/cars.json` })).data;
  const [{ query_hint, spool_id }] = summary.spooled_data;
  expect(query_hint).toBe(`up_fs_spooler_query {"spool_id":"${spool_id}"}`);
  expect(summary._spooler_meta.instructions).toContain(" up_fs_spooler_aggregate");

  const page = await json("up_fs_spooler_query", { spool_id, page_size: 400 });
  expect(page.spool_id).toBe(spool_id);
  expect(page.results.length).toBeGreaterThan(40);
});

test("so do those of a compact summary", async () => {
  const { text } = await wrapTwice("--compact");
  expect(await text("up_fs_read_text_file", { path: `${data}/cars.json` })).toContain(
    "Ask up_fs_spooler_sql.",
  );
});

test("a summary is marked in _meta, and a text that only looks like one is left as it is", async () => {
  const { call } = await wrapTwice("--compact");
  const summary = await call("up_fs_read_text_file", { path: `${data}/cars.json` });
  const [id] = summary._meta["spindl/summary"].spool_ids;
  expect(summary.content[0].text).toContain(`Table ${id}:`);

  const text = "Table s1: 5 rows. Ask fs_spooler_sql.";
  writeFileSync(`${folder}/note.txt`, text);
  const note = await call("up_fs_read_text_file", { path: `${folder}/note.txt` });
  expect(note.content).toEqual([{ type: "text", text }]);
  expect(note._meta).toBeUndefined();
});
