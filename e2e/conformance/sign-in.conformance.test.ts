import { beforeAll, expect, test } from "vitest";
import { repoFile } from "../support/files.js";
import { installSuite, requiredScenarios, runSuite } from "./suite.js";

const CLIENT = `"${process.execPath}" "${repoFile("e2e/conformance/sign-in-client.mjs")}"`;

/** Scenarios that no current revision requires, and whether they pass. */
const OTHERS = {
  "auth/2025-03-26-oauth-metadata-backcompat": true,
  "auth/2025-03-26-oauth-endpoint-fallback": true,
  "auth/client-credentials-basic": true,
  "auth/client-credentials-jwt": false,
  "auth/enterprise-managed-authorization": false,
  "auth/dpop": false,
  "auth/dpop-nonce": false,
  "auth/wif-jwt-bearer": false,
};

beforeAll(installSuite, 600_000);

/** One at a time, as each starts several processes and has a deadline. */
async function runScenario(name: string, ...flags: string[]) {
  const { exit, scenarios } = await runSuite(
    "client",
    "--command",
    CLIENT,
    "--timeout",
    "90000",
    "--scenario",
    name,
    ...flags,
  );
  expect(scenarios).toHaveLength(1);
  return { name, exit, faults: scenarios[0]?.faults };
}

test.each(["2025-11-25", "2026-07-28"])(
  "login and wrap --url pass the authorization scenarios that %s requires of a client",
  async (revision) => {
    const required = requiredScenarios(revision, "client").filter((name) => name.startsWith("auth/"));
    expect(required).toContain("auth/scope-step-up");
    for (const name of required) {
      expect.soft(await runScenario(name, "--spec-version", revision)).toEqual({ name, exit: 0, faults: [] });
    }
    console.log(`${revision}: ${required.length} required authorization scenarios were run.`);
  },
  900_000,
);

test.each(Object.entries(OTHERS))("%s passes: %s", async (name, passes) => {
  const { exit, faults } = await runScenario(name);
  expect(exit === 0 && faults?.length === 0).toBe(passes);
});
