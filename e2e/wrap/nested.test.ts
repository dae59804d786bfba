import { expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { built, repoFile } from "../support/files.js";
import { reference, wrapNode } from "./support.js";

const data = repoFile("node_modules/vega-datasets/data");

function wrapTwice(...flags: string[]) {
  const inner = ["wrap", "--prefix", "fs", ...flags, "--", process.execPath, reference("filesystem"), data];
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
