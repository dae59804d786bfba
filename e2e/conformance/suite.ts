import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { lock } from "proper-lockfile";
import { parse } from "yaml";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";

const run = promisify(execFile);
const SUITE = "0.2.0-alpha.12";
/** The suite needs Node 22, so both are installed apart from the workspace. The adapter runs on this Node. */
const TOOLS = repoFile(`.cache/conformance-${SUITE}`);
const NODE = join(TOOLS, "node_modules/node/bin/node");
const PACKAGE = join(TOOLS, "node_modules/@modelcontextprotocol/conformance");

interface Check {
  id: string;
  status: string;
  errorMessage?: string;
}

/** Test files run side by side, and only one may install it. */
export async function installSuite() {
  mkdirSync(TOOLS, { recursive: true });
  const release = await lock(TOOLS, { retries: { retries: 600, factor: 1 } });
  try {
    if (existsSync(NODE) && existsSync(PACKAGE)) return;
    const dependencies = { node: "22", "@modelcontextprotocol/conformance": SUITE };
    writeFileSync(
      join(TOOLS, "package.json"),
      JSON.stringify({ private: true, dependencies, allowScripts: { node: true } }),
    );
    await run("npm", ["install", "--prefix", TOOLS, "--no-audit", "--no-fund"], { cwd: TOOLS });
  } finally {
    await release();
  }
}

export function requiredScenarios(revision: string, side: "server" | "client"): string[] {
  return parse(readFileSync(join(PACKAGE, `requirements/${revision}.yaml`), "utf8"))[side];
}

/** Gives the suite's exit code, and each scenario's failures and warnings. */
export async function runSuite(...args: string[]) {
  const output = scratchFolder();
  const exit = await run(NODE, [join(PACKAGE, "dist/index.js"), ...args, "--output-dir", output]).then(
    () => 0,
    ({ code }) => code,
  );
  const reports = readdirSync(output, { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith("checks.json"),
  );
  const scenarios = reports.map((file) => {
    const checks: Check[] = JSON.parse(readFileSync(join(output, file), "utf8"));
    const faults = checks.filter(({ status }) => status === "FAILURE" || status === "WARNING");
    return { name: file.replace(/^server-|-\d{4}-\d\d-\d\dT.*$/g, ""), faults };
  });
  return { exit, scenarios };
}
