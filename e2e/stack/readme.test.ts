import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchHome, spoolIdIn } from "../install/scratch-home.js";
import { codeBlock, codeBlocks, readDoc } from "../support/docs.js";
import { dataFile, repoFile } from "../support/files.js";
import { reference } from "../wrap/support.js";

const CONFIG = ".cursor/mcp.json";
const user = scratchHome();

/** The README's statement, in plain code. */
function longestDelays(flights: { origin: string; delay: number }[]) {
  const delays = new Map<string, number[]>();
  for (const { origin, delay } of flights) delays.set(origin, [...(delays.get(origin) ?? []), delay]);
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  return [...delays]
    .filter(([, values]) => values.length > 300)
    .map(([origin, values]): [string, number] => [origin, Number(mean(values).toFixed(1))])
    .sort((a, b) => b[1] - a[1])
    .slice(0, 3);
}

test("the README's question is what a client sees after spindl install", async () => {
  const [beginning, summary] = codeBlocks("README.md", "text").map((block) => block.trimEnd());
  const result = dataFile("vega-datasets/data/flights-20k.json");
  expect(beginning).toBe(`${result.slice(0, beginning.length - 1)}…`);
  expect(readDoc("README.md")).toContain(`${(Buffer.byteLength(result) / 1e6).toFixed(1)} MB of JSON`);

  const folder = repoFile("node_modules/vega-datasets/data");
  const filesystem = { command: "node", args: [reference("filesystem"), folder] };
  user.write(CONFIG, JSON.stringify({ mcpServers: { fs: filesystem } }));
  expect(await user.run(["install", "--yes"])).toMatchObject({ code: 0 });
  const { mcpServers } = JSON.parse(user.read(CONFIG));
  const [fs, spindl] = await Promise.all([user.start(mcpServers.fs), user.start(mcpServers.spindl)]);

  const reply = await fs.text("read_text_file", { path: join(folder, "flights-20k.json") });
  const withRealId = (text: string) => text.replace(spoolIdIn(summary), spoolIdIn(reply));
  expect(reply).toBe(withRealId(summary));

  const answer = await spindl.text("spooler_sql", { sql: withRealId(codeBlock("README.md", "sql")) });
  expect(answer).toBe(codeBlock("README.md", "json").trimEnd());
  expect(JSON.parse(answer).rows).toEqual(longestDelays(JSON.parse(result)));
});
