import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { promisify } from "node:util";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { repoFile } from "../support/files.js";

// Within the package, where it can find the service and the table of tokens.
const program = repoFile(".cache/core/shell-host.mjs");
const data = (file) => repoFile(`node_modules/vega-datasets/data/${file}`);
const dataUrl = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
const refusesMcp = dataUrl(`export function resolve(name, context, next) {
  if (name.includes("modelcontextprotocol")) throw new Error("MCP was loaded");
  return next(name, context);
}`);
const guard = dataUrl(`(await import("node:module")).register(${JSON.stringify(refusesMcp)});`);
const guarded = (args, env = {}) =>
  promisify(execFile)(process.execPath, ["--import", guard, ...args], { env: { ...process.env, ...env } });
const ask = async (file, env?) =>
  JSON.parse((await guarded([program, file, "SELECT sum(delay)"], env)).stdout);

beforeAll(() =>
  build({
    entryPoints: [repoFile("e2e/core/fixtures/shell-host.ts")],
    outfile: program,
    tsconfig: repoFile("tsconfig.base.json"),
    bundle: true,
    packages: "external",
    format: "esm",
    platform: "node",
  }),
);

test("the guard of these tests stops a program that loads MCP", async () => {
  await expect(guarded([repoFile("dist/index.js")])).rejects.toThrow("MCP was loaded");
});

test("a text is spooled and queried with no MCP package loaded", async () => {
  const flights = JSON.parse(readFileSync(data("flights-20k.json"), "utf8"));
  const { outcome, rows } = await ask(data("flights-20k.json"));
  expect(outcome.kind).toBe("summary");
  expect(outcome.text).toContain(`${flights.length} rows. Ask shell-spooler_sql.`);
  expect(rows).toEqual([[flights.reduce((sum, { delay }) => sum + delay, 0)]]);
});

test.each([
  ["a small text", repoFile("LICENSE")],
  ["a longer one with no table", repoFile("node_modules/commander/lib/help.js")],
])("%s comes back whole", async (_, file) => {
  expect(await ask(file)).toEqual({ outcome: { kind: "whole", reply: "as it was" } });
});

test("with no service, a result is unstored: whole if it fits, and otherwise its beginning", async () => {
  const env = { SPOOLER_DB_PATH: repoFile("LICENSE/catalog.db") };
  const fitting = await ask(repoFile("node_modules/commander/lib/help.js"), env);
  expect(fitting.outcome).toEqual({ kind: "unstored", reply: "as it was" });
  const { outcome } = await ask(data("flights-20k.json"), env);
  expect(outcome.kind).toBe("unstored");
  expect(JSON.parse(outcome.text).data.beginning).toMatch(/^\[\{"date"/);
});

test.each([
  ["the core says nothing of MCP", "libs/core/src", /\bmcp|modelcontextprotocol/i],
  ["the service names no tool", "apps/spool-service/src", /\bspooler_[a-z]/],
])("%s", (_, folder, word) => {
  const files = readdirSync(repoFile(folder), { recursive: true }).filter((file) =>
    /(?<!\.test)\.ts$/.test(file),
  );
  expect(files.length).toBeGreaterThan(20);
  expect(files.filter((file) => word.test(readFileSync(repoFile(`${folder}/${file}`), "utf8")))).toEqual([]);
});
