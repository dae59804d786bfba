import { beforeAll, expect, test } from "vitest";
import { startAdapter } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { installSuite, requiredScenarios, runSuite } from "./suite.js";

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

beforeAll(installSuite, 600_000);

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
    const { exit, scenarios } = await runSuite("server", "--url", url, "--requirements", revision);
    const failed = scenarios.filter(({ faults }) => faults.length > 0);
    const required = requiredScenarios(revision, "server");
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
