import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchHome, spoolIdIn } from "../install/scratch-home.js";
import { built } from "../support/files.js";
import { sample, samplePath } from "./support.js";

const user = scratchHome();
const rowsOf = async (sql: string) => JSON.parse((await user.run(["sql", "--json", sql])).stdout).rows;

test("a file goes to the local service, where spindl sql finds it", async () => {
  const { code, stdout, stderr } = await user.run(["load", samplePath("orders.xlsx")]);
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^Table s\w+ \(Orders\): 12 rows\..*\nTable s\w+ \(Staff\): 5 rows\./s);
  expect(await rowsOf(`SELECT sum(Net) FROM ${spoolIdIn(stdout)}`)).toEqual([[58658.78]]);
});

test("a pipe is stored under its name, however small it is", async () => {
  const args = [built("cli.js"), "load", "-", "--name", "two rows", "--json"];
  const printed = execFileSync(process.execPath, args, { env: user.env, input: "city,n\nOslo,1\nBern,2\n" });
  const [spool] = JSON.parse(printed.toString()).spools;
  expect(spool).toMatchObject({ label: "two rows", shape: "csv" });
  expect(await rowsOf(`SELECT sum(n) FROM ${spool.spool_id}`)).toEqual([[3]]);
});

test("one page of an API is marked, with no advice that a shell cannot follow", () => {
  const input = JSON.stringify({ items: [{ id: 1 }, { id: 2 }], total_count: 437, has_more: true });
  const printed = execFileSync(process.execPath, [built("cli.js"), "load", "-"], { env: user.env, input });
  expect(printed.toString()).toMatch(/Partial: .*2 of the 437 records/);
  expect(printed.toString()).not.toContain("all_pages");
});

test("each file that fails is named with its cause, and the others are stored", async () => {
  user.write("empty.csv", "");
  const failing = ["nowhere.csv", user.home, join(user.home, "empty.csv"), samplePath("encrypted.pdf")];
  const { code, stdout, stderr } = await user.run(["load", ...failing, samplePath("staff.csv")]);
  expect(code).toBe(1);
  expect(stderr.trimEnd().split("\n")).toEqual(
    ["no such file", "a folder", "is empty", "is encrypted"].map((cause, n) =>
      expect.toSatisfy((line: string) => line.includes(failing[n]) && line.includes(cause)),
    ),
  );
  expect(stdout).toMatch(/staff\.csv:\nTable s\w+: 5 rows/);
});

test("a workbook is exported by its file's name, and as the file that it was", async () => {
  const id = spoolIdIn((await user.run(["load", samplePath("orders.xlsx")])).stdout);
  const [ours, theirs] = [join(user.home, "ours.xlsx"), join(user.home, "theirs")];
  await Promise.all([
    user.run(["export", id, "-o", ours]),
    user.run(["export", id, "--format=original", "-o", theirs]),
  ]);
  expect(readFileSync(theirs).equals(sample("orders.xlsx"))).toBe(true);
  const again = spoolIdIn((await user.run(["load", ours])).stdout);
  const [before, after] = await Promise.all([id, again].map((one) => rowsOf(`SELECT * FROM ${one}`)));
  expect([after.length, after]).toEqual([12, before]);
});
