// The client that the suite runs: a user of `wrap --url` who runs each `spindl login` that the adapter names.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

/** The adapter never signs in by itself, so it is the user who gives up. */
const MAX_LOGINS = 3;
const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const url = process.argv.at(-1);
const { MCP_CONFORMANCE_SCENARIO: scenario, MCP_CONFORMANCE_CONTEXT = "{}" } = process.env;
const context = JSON.parse(MCP_CONFORMANCE_CONTEXT);
const home = mkdtempSync(join(tmpdir(), "spindl-test-"));
process.on("exit", () => rmSync(home, { recursive: true, force: true }));
const env = { ...process.env, HOME: home, XDG_DATA_HOME: home, LOCALAPPDATA: home };

const flags = ["--no-browser"];
if (context.client_id) flags.push("--client-id", context.client_id);
if (context.client_secret) flags.push("--client-secret", context.client_secret);
if (scenario.includes("client-credentials")) flags.push("--client-credentials");
// This is only a name to the suite's issuer. Nothing fetches it.
if (scenario.includes("cimd"))
  flags.push("--client-id", "https://conformance-test.local/client-metadata.json");

async function login(scope) {
  const args = [CLI, "login", url, ...flags, ...(scope ? ["--scope", scope] : [])];
  const child = spawn(process.execPath, args, { env, stdio: ["ignore", "pipe", "inherit"] });
  // The suite's issuer redirects at once, with no form.
  createInterface(child.stdout).on("line", (line) => line.startsWith("http") && fetch(line));
  const [code] = await once(child, "exit");
  if (code !== 0) process.exit(code);
}

/** Calls the upstream's first tool. Gives what the adapter says if that does not work. */
async function useAdapter() {
  const era = process.env.MCP_CONFORMANCE_PROTOCOL_VERSION < "2026" ? "legacy" : "modern";
  const args = [CLI, "wrap", "--prefix", "up", "--no-built-ins", "--protocol", era, "--url", url];
  const client = new Client({ name: "conformance", version: "1" });
  const transport = new StdioClientTransport({ command: process.execPath, args, env, stderr: "pipe" });
  const stderr = text(transport.stderr);
  try {
    await client.connect(transport);
  } catch {
    return stderr;
  }
  try {
    const [tool] = (await client.listTools()).tools;
    if (!tool) return client.getInstructions();
    const { isError, content } = await client.callTool({ name: tool.name, arguments: {} });
    return isError ? JSON.parse(content[0].text).error.error_message : undefined;
  } finally {
    await client.close();
  }
}

for (let logins = 0; ; logins++) {
  const told = await useAdapter();
  if (!told) break;
  console.error(told);
  const command = /run: spindl login \S+(?: --scope "(.*)")?/i.exec(told);
  if (!command || logins === MAX_LOGINS) process.exit(1);
  await login(command[1]);
}
