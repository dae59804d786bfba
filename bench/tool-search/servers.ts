// Real servers' tool definitions. They belong to the servers' authors, so they are installed and listed, not kept here.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

const CACHE = resolve(".cache/tool-search");

/** Each server's npm package and version, and the variables that it wants before it starts. */
const SERVERS = {
  airtable: ["airtable-mcp-server", "1.14.0", "AIRTABLE_API_KEY"],
  asana: ["@roychri/mcp-server-asana", "1.8.0", "ASANA_ACCESS_TOKEN"],
  datadog: ["@winor30/mcp-server-datadog", "1.8.0", "DATADOG_API_KEY", "DATADOG_APP_KEY"],
  github: ["@modelcontextprotocol/server-github", "2025.4.8"],
  gitlab: ["@zereight/mcp-gitlab", "2.1.64", "GITLAB_PERSONAL_ACCESS_TOKEN"],
  gmail: ["@shinzolabs/gmail-mcp", "1.7.4"],
  hubspot: ["@hubspot/mcp-server", "0.4.0", "PRIVATE_APP_ACCESS_TOKEN"],
  kubernetes: ["mcp-server-kubernetes", "4.1.7"],
  linear: ["@tacticlaunch/mcp-linear", "1.4.3", "LINEAR_API_TOKEN"],
  maps: ["@modelcontextprotocol/server-google-maps", "0.6.2", "GOOGLE_MAPS_API_KEY"],
  notion: ["@notionhq/notion-mcp-server", "2.5.2", "NOTION_TOKEN"],
  playwright: ["@playwright/mcp", "0.0.83"],
  slack: ["@modelcontextprotocol/server-slack", "2025.4.25", "SLACK_BOT_TOKEN", "SLACK_TEAM_ID"],
  trello: ["@delorenj/mcp-server-trello", "1.8.1", "TRELLO_API_KEY", "TRELLO_TOKEN"],
  xero: ["@xeroapi/xero-mcp-server", "0.0.17", "XERO_CLIENT_ID", "XERO_CLIENT_SECRET"],
};

const listingFile = (server: string) => join(CACHE, `${server}-${SERVERS[server][1]}.json`);

function install() {
  const dependencies = Object.fromEntries(Object.values(SERVERS).map(([name, version]) => [name, version]));
  mkdirSync(join(CACHE, "home"), { recursive: true });
  writeFileSync(join(CACHE, "package.json"), JSON.stringify({ private: true, dependencies }));
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  execFileSync("npm", ["install", ...flags], { cwd: CACHE, stdio: ["ignore", 2, 2] });
}

/** The server runs with dummy credentials and a scratch home, in a network namespace that has only loopback. */
async function saveListing(server: string) {
  const [name, , ...variables] = SERVERS[server];
  const folder = join(CACHE, "node_modules", name);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const program = join(folder, typeof bin === "string" ? bin : Object.values<string>(bin)[0]);
  const home = join(CACHE, "home");
  const client = new Client({ name: "bench", version: "1.0.0" });
  await client.connect(
    new StdioClientTransport({
      command: "unshare",
      args: ["-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", process.execPath, program],
      env: { HOME: home, ...Object.fromEntries(variables.map((variable) => [variable, "dummy"])) },
      cwd: home,
      stderr: "ignore",
    }),
  );
  const { tools } = await client.listTools();
  writeFileSync(listingFile(server), JSON.stringify({ instructions: client.getInstructions(), tools }));
  await client.close();
}

/** For each server, a file with its instructions and tools. The first run needs the npm registry and Linux. */
export async function listingFiles(): Promise<Record<string, string>> {
  const missing = Object.keys(SERVERS).filter((server) => !existsSync(listingFile(server)));
  if (missing.length > 0) install();
  for (const server of missing) {
    await saveListing(server).catch((cause) => {
      throw new Error(`Cannot list the tools of ${server}. It runs under unshare and ip.`, { cause });
    });
  }
  return Object.fromEntries(Object.keys(SERVERS).map((server) => [server, listingFile(server)]));
}
