import { readFileSync } from "node:fs";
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

/** The lines of the README's file, in plain code. A date is sent as "2001/01/01 00:47". */
const lateLines = (flights: { date: string; origin: string; delay: number }[]) =>
  flights
    .filter(({ delay }) => delay > 60)
    .map(
      ({ date, origin, delay }) => `${date.replaceAll("/", "-").replace(" ", "T")}:00,${origin},${delay}\n`,
    );

test("the README's question and chore are what a client sees after spindl install", async () => {
  const [beginning, summary, sent] = codeBlocks("README.md", "text").map((block) => block.trimEnd());
  const result = dataFile("vega-datasets/data/flights-20k.json");
  expect(beginning).toBe(`${result.slice(0, beginning.length - 1)}…`);
  expect(readDoc("README.md")).toContain(`${(Buffer.byteLength(result) / 1e6).toFixed(1)} MB of JSON`);

  const folder = repoFile("node_modules/vega-datasets/data");
  const filesystem = { command: "node", args: [reference("filesystem"), folder, user.home] };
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

  const path = join(user.home, "late.csv");
  const from_sql = withRealId(codeBlocks("README.md", "sql")[1]);
  const { content } = await fs.client.callTool({ name: "write_file", arguments: { path, from_sql } });
  expect(content.at(-1)).toMatchObject({ text: sent });
  const late = lateLines(JSON.parse(result));
  expect(readFileSync(path, "utf8")).toBe(`date,origin,delay\n${late.join("")}`);
  expect(readDoc("README.md")).toContain(`writes ${late.length.toLocaleString("en")} rows`);
});
