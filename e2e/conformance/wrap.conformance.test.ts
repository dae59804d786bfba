import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { startAdapter } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";

const run = promisify(execFile);
const SUITE = "0.2.0-alpha.12";
/** The suite needs Node 22, so both are installed apart from the workspace. The adapter runs on this Node. */
const TOOLS = repoFile(`.cache/conformance-${SUITE}`);
const NODE = join(TOOLS, "node_modules/node/bin/node");
const PACKAGE = join(TOOLS, "node_modules/@modelcontextprotocol/conformance");

const NO_TASKS = "The optional tasks extension is not offered.";
/** None of these is required by its revision. A listed scenario that passes fails the test too. */
const EXPECTED_FAILURES: Record<string, Record<string, string>> = {
  "2025-11-25": {
    "server-sse-polling": "Streams are not resumable, which is optional: the adapter keeps no event store.",
  },
  "2026-07-28": {
    "tasks-capability-negotiation": NO_TASKS,
    "tasks-dispatch-and-envelope": NO_TASKS,
    "tasks-lifecycle": NO_TASKS,
    "tasks-mrtr-composition": NO_TASKS,
    "tasks-mrtr-input": NO_TASKS,
    "tasks-request-headers": NO_TASKS,
    "tasks-request-state-removal": NO_TASKS,
    "tasks-required-task-error": NO_TASKS,
    "tasks-wire-fields": NO_TASKS,
  },
};

beforeAll(async () => {
  if (existsSync(NODE) && existsSync(PACKAGE)) return;
  mkdirSync(TOOLS, { recursive: true });
  const dependencies = { node: "22", "@modelcontextprotocol/conformance": SUITE };
  writeFileSync(
    join(TOOLS, "package.json"),
    JSON.stringify({ private: true, dependencies, allowScripts: { node: true } }),
  );
  await run("npm", ["install", "--prefix", TOOLS, "--no-audit", "--no-fund"], { cwd: TOOLS });
}, 600_000);

test.each(Object.entries(EXPECTED_FAILURES))(
  "a server behind wrap --keep-names conforms to %s",
  async (revision, expected) => {
    const { url } = await startAdapter([
      "wrap",
      "--keep-names",
      "--",
      process.execPath,
      repoFile("e2e/conformance/fixture.mjs"),
    ]);
    const output = scratchFolder();
    const args = ["server", "--url", url, "--requirements", revision, "--output-dir", output];
    const exit = await run(NODE, [join(PACKAGE, "dist/index.js"), ...args]).then(
      () => 0,
      ({ code }) => code,
    );

    const scenarios = readdirSync(output).map((folder) => {
      const checks: { id: string; status: string; errorMessage?: string }[] = JSON.parse(
        readFileSync(join(output, folder, "checks.json"), "utf8"),
      );
      const faults = checks.filter(({ status }) => status === "FAILURE" || status === "WARNING");
      return { name: folder.replace(/^server-|-\d{4}-\d\d-\d\dT.*$/g, ""), faults };
    });
    const failed = scenarios.filter(({ faults }) => faults.length > 0);
    const required: string[] = parse(
      readFileSync(join(PACKAGE, `requirements/${revision}.yaml`), "utf8"),
    ).server;
    expect(failed.filter(({ name }) => !expected[name] || required.includes(name))).toEqual([]);
    expect(failed.map(({ name }) => name).sort()).toEqual(Object.keys(expected));
    expect(scenarios.map(({ name }) => name)).toEqual(expect.arrayContaining(required));
    expect(exit).toBe(0);
    console.log(
      `${revision}: all ${required.length} required scenarios pass; of ${scenarios.length - required.length} others, ${failed.length} fail as expected.`,
    );
  },
  600_000,
);
