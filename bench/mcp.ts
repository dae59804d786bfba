import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

export const BARE = ["bench/servers/bare.mjs"];
export const OWN = ["bench/servers/own.mjs"];
export const WRAPPED = ["dist/cli.js", "wrap", "--prefix", "bench", "--", process.execPath, ...BARE];

/** Starts a server on stdio and lists its tools. Every server here names its tools `bench_…`, or plainly. */
export async function connect(
  args: string[],
  env: Record<string, string> = {},
  prefix = args === BARE ? "" : "bench_",
) {
  const client = new Client({ name: "bench", version: "1.0.0" });
  const transport = new StdioClientTransport({ command: process.execPath, args, env, stderr: "ignore" });
  await client.connect(transport);
  await client.listTools();
  async function call(tool: string, input = {}): Promise<string> {
    const { content, isError } = await client.callTool(
      { name: prefix + tool, arguments: input },
      { timeout: 600_000 },
    );
    if (isError) throw new Error(content[0].text);
    return content[0].text;
  }
  return { call, pid: transport.pid as number, stop: () => client.close() };
}

export const largestSpool = (summary: string) => JSON.parse(summary).data.spooled_data[0];
