import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { codeBlock } from "../support/docs.js";
import { built } from "../support/files.js";

test("the first example of Writing tools runs", async () => {
  // Inside the package, so that it finds "spindl" and "zod" as a user's module does.
  const file = built(`../.cache/writing-tools-${process.pid}.mjs`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, codeBlock("docs/reference/writing-tools.md", "ts"));
  onTestFinished(() => rmSync(file));
  const adapter = await connectAdapter(["run", file], "stdio");
  onTestFinished(() => adapter.stop());

  const [{ spool_id }] = (await adapter.json("secops_list_devices", { site: "berlin" })).data.spooled_data;
  expect(
    (await adapter.json("secops_spooler_aggregate", { spool_id, group_by: ["online"] })).results,
  ).toEqual([
    { online: true, total: 400 },
    { online: false, total: 100 },
  ]);
  expect((await adapter.json("secops_list_devices", { site: "rome" })).error.suggestion).toBe("Try berlin.");
});
