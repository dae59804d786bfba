import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { saved } from "../data.js";
import { figure, printHeader, printRow } from "../report.js";
import { plainBm25 } from "../tool-search/plain-bm25.js";
import { listingFiles } from "../tool-search/servers.js";

/** A model wrote and labelled these before the ranking was tuned, and only the "tuning" half was used for that. */
function readRequests() {
  const [, ...lines] = readFileSync("bench/tool-search/requests.tsv", "utf8").trim().split("\n");
  return lines.map((line) => {
    const [half, query, right] = line.split("\t");
    return { half, query, right: right.split(" ") };
  });
}

/** `wrap` around stand-ins that serve the real servers' definitions. */
async function wrap(files: Record<string, string>, flags: string[]) {
  const standIn = (file: string) => ({
    command: process.execPath,
    args: [resolve("e2e/on-demand/listed.mjs"), file],
  });
  const mcpServers = Object.fromEntries(Object.entries(files).map(([name, file]) => [name, standIn(file)]));
  const args = [
    "dist/cli.js",
    "wrap",
    ...flags,
    "--config",
    saved("tool-search.json", JSON.stringify({ mcpServers })),
  ];
  const client = new Client({ name: "bench", version: "1.0.0" });
  await client.connect(new StdioClientTransport({ command: process.execPath, args, stderr: "ignore" }));
  const listTools = async (input: object): Promise<string> =>
    (await client.callTool({ name: "spindl_list_tools", arguments: input })).content[0].text;
  const { unavailable } = JSON.parse(await listTools({})).data;
  if (unavailable) throw new Error(`Some stand-ins did not start in time: ${JSON.stringify(unavailable)}`);
  return { client, listTools };
}

async function printDefinitionTokens(files: Record<string, string>, count: number) {
  printHeader([
    `${count} tools of ${Object.keys(files).length} servers, through wrap`,
    "Tokens of definitions and instructions",
  ]);
  for (const flags of [[], ["--lean"], ["--on-demand"], ["--compact", "--on-demand"]]) {
    const { client } = await wrap(files, flags);
    const { tools } = await client.listTools();
    printRow(
      flags.join(" ") || "no flag",
      figure(countTokens(JSON.stringify(tools) + client.getInstructions())),
    );
    await client.close();
  }
}

/** How often `list_tools` finds the right one of real servers' tools, beside plain BM25. */
export async function toolSearch() {
  const files = await listingFiles();
  const tools = Object.entries(files).flatMap(([server, file]) =>
    JSON.parse(readFileSync(file, "utf8")).tools.map((tool) => ({ ...tool, name: `${server}/${tool.name}` })),
  );
  console.log();
  await printDefinitionTokens(files, tools.length);

  const bm25 = plainBm25(tools);
  const { client, listTools } = await wrap(files, ["--compact", "--on-demand"]);
  // The wire name is `server_tool`, unless the tool's own name begins with its server's.
  const isWireNameOf = (wire: string, label: string) =>
    [label.replace("/", "_"), label.split("/")[1]].includes(wire);
  const results = [];
  for (const { half, query, right } of readRequests()) {
    const unknown = right.find((label) => !tools.some(({ name }) => name === label));
    if (unknown) throw new Error(`No server has the tool ${unknown}.`);
    const reply = await listTools({ query });
    const { matches } = JSON.parse(reply).data;
    const ours = matches.findIndex(({ name }) => right.some((label) => isWireNameOf(name, label)));
    const plain = bm25(query).findIndex((name) => right.includes(name));
    results.push({ half, ours, plain, tokens: countTokens(reply) });
  }
  await client.close();

  console.log();
  printHeader([
    "Model-labelled requests",
    "Count",
    "In the first five",
    "Plain BM25",
    "First",
    "Plain BM25",
    "Tokens of a reply",
  ]);
  for (const half of ["tuning", "held out"]) {
    const own = results.filter((result) => result.half === half);
    const within = (places: number) =>
      ["ours", "plain"].map((ranker) => {
        const found = own.filter((result) => result[ranker] >= 0 && result[ranker] < places).length;
        return `${found} (${Math.round((100 * found) / own.length)}%)`;
      });
    const meanTokens = own.reduce((sum, { tokens }) => sum + tokens, 0) / own.length;
    printRow(half, own.length, ...within(5), ...within(1), figure(meanTokens));
  }
}
