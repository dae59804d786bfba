import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";

export const AWKWARD = repoFile("e2e/wrap/fixtures/awkward.mjs");
export const wrapNode = (...args: string[]) => ["wrap", "--prefix", "up", "--", process.execPath, ...args];
export const reference = (name: string) =>
  repoFile(`node_modules/@modelcontextprotocol/server-${name}/dist/index.js`);

/** Accepts a question, and gives its text back. */
export const echoAnswer = ({ params }: Json) => ({ action: "accept", content: { asked: params.message } });

export function configFile(mcpServers: object) {
  const file = join(scratchFolder(), "mcp.json");
  writeFileSync(file, JSON.stringify({ mcpServers }));
  return file;
}

/** Where the awkward server notes what happens to it. */
export function journal() {
  const file = join(scratchFolder(), "journal");
  const lines = () => (existsSync(file) ? readFileSync(file, "utf8").split("\n") : []);
  return { env: { JOURNAL: file }, count: (line: string) => lines().filter((one) => one === line).length };
}
