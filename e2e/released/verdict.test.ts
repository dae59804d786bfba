import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";
import { expectedFailures, verdictOf } from "./verdict.mjs";

const entry = { kind: "addition", reason: "There is one more tool.", releases: ["a"], tests: ["f > t"] };
const listOf = (difference) => ({ releases: ["a", "b"], differences: [difference] });
const passing = (release, name = "f > t") => ({ release, name });
const failing = (release) => ({ release, name: "f > t", error: "Expected 1." });
const judge = (...results) => verdictOf(results, expectedFailures(listOf(entry)), ["a", "b"]);

test("a listed difference counts neither as passed nor as failed", () => {
  expect(judge(failing("a"), passing("b"))).toEqual({ passed: 1, differences: 1, faults: [] });
});

test.each([
  ["a failure that is listed only for another release", [failing("a"), failing("b")], "b f > t\nExpected 1."],
  ["a listed test that passes", [passing("a"), passing("b")], "but passes"],
  ["a listed test that does not exist", [passing("a", "f > other"), passing("b")], "but did not run"],
  ["a release of which no test ran", [failing("a")], "b\nNo test ran."],
])("%s fails the run", (_, results, words) => {
  expect(judge(...results).faults).toEqual([expect.stringContaining(words)]);
});

test.each([{ kind: "flaky" }, { reason: "" }, { releases: ["c"] }, { tests: [] }])(
  "a difference with %j is refused",
  (fault) => expect(() => expectedFailures(listOf({ ...entry, ...fault }))).toThrow("A difference needs"),
);

test("a copy without git's history is told so", async () => {
  const cwd = scratchFolder();
  cpSync(repoFile("e2e/released/releases.yaml"), join(cwd, "e2e/released/releases.yaml"));
  const run = promisify(execFile)(process.execPath, [repoFile("e2e/released/run.mjs")], { cwd });
  await expect(run).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not in git's history"),
  });
});
