// What `--client` changes: which results pass whole, the client's limits, and its names for tools.
import { CLIENT_FACTS } from "@spindl/contracts";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { beforeAll, describe, expect, test } from "vitest";
import { stringify as toYaml } from "yaml";
import { connectAdapter, type Json } from "../support/adapter.js";
import { built, dataFile } from "../support/files.js";
import { cleanups } from "../support/processes.js";
import { startService } from "../support/service.js";
import { many, prose, resultOf, textsOf, wrapEcho } from "./echo.js";

const orders = (count: number) => many(count, (id) => ({ id, city: `Town ${id % 7}`, total: id * 3.5 }));
const csvOf = (rows: Json[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n");
const idIn = (text: string) => /\bs[0-9a-f]{14}\b/.exec(text)?.[0];
const settings = Object.fromEntries(many(260, (n) => [`feature.${n}.limit`, { on: n % 2 === 0, max: n }]));

let up: Awaited<ReturnType<typeof wrapEcho>>;
beforeAll(async () => {
  up = await wrapEcho(["--client", "other", "--whole", "typed", "--pages", "post"]);
});
const sql = async (statement: string) => (await up.json("up_spooler_sql", { sql: statement })).rows;

describe("a result of middle size", () => {
  test.each([
    ["a JSON file to edit", JSON.stringify(settings, null, 2)],
    ["a YAML file to edit", toYaml(settings)],
    ["nine diffs", JSON.stringify(many(9, (n) => ({ path: `src/${n}.ts`, diff: prose(20, "\n+") })))],
    [
      "a ticket with its comments",
      JSON.stringify({
        title: "Slow",
        body: prose(20),
        comments: many(12, (id) => ({ id, body: prose(12) })),
      }),
    ],
    ["forty long comments", JSON.stringify(many(40, (id) => ({ id, body: prose(6) })))],
    ["a report around a short table", JSON.stringify({ report: prose(150), orders: orders(60) })],
    [
      "a document with a table",
      `${prose(150, "\n\n")}\n\n|id|city|total|\n|-|-|-|\n${orders(60)
        .map((row) => `|${Object.values(row).join("|")}|`)
        .join("\n")}\n`,
    ],
  ])("passes whole and is stored: %s", async (_, text) => {
    expect(countTokens(text)).toSatisfy((tokens: number) => tokens > 3000 && tokens < 8000);
    const [shown, note = "", ...rest] = textsOf(await up.echo(resultOf(text)));
    expect(shown).toBe(text);
    expect(note).toMatch(/^Stored as s\w+\.$/);
    expect(rest).toEqual([]);
    expect((await up.json("up_spooler_read", { spool_id: idIn(note) })).total_chars).toBe(text.length);
  });

  test.each([
    ["prose", resultOf(prose(250))],
    ["a failure", { ...resultOf(prose(250)), isError: true }],
    ["a long table within the inline size", resultOf(JSON.stringify(orders(60)))],
  ])("is unchanged: %s", async (_, result) => {
    expect(await up.echo(result)).toEqual(result);
  });

  test.each([
    ["an array", JSON.stringify(orders(300))],
    [
      "an array that alone is under the inline size",
      JSON.stringify({ note: prose(25), orders: orders(100) }),
    ],
    ["CSV", csvOf(orders(500))],
  ])("is summarised, with the call that reads it: %s", async (_, text) => {
    const [summary = ""] = textsOf(await up.echo(resultOf(text)));
    const [, tokens, tool, args] =
      /All of it is (\d+) tokens, which (\w+) (\{.*\}) reads/.exec(summary) ?? [];
    expect(summary).toMatch(/^Table s\w+.*: \d+ rows/);
    expect(Number(tokens)).toBe(countTokens(text));
    expect(await up.readAll(tool as string, JSON.parse(args as string))).toBe(text);
  });

  test("turns from whole to a summary at thirty records", async () => {
    const wide = (count: number) =>
      many(count, (id) => Object.fromEntries(many(20, (n) => [`field_${n}`, id * n])));
    expect(textsOf(await up.echo(resultOf(JSON.stringify(wide(30)))))[0]).toMatch(/^Table/);
    const [, note = ""] = textsOf(await up.echo(resultOf(JSON.stringify(wide(29)))));
    expect(await sql(`SELECT count(*) FROM ${idIn(note)}`)).toEqual([[29]]);
  });
});

test.each([1, 3])(
  "a summary of %i large pages gives about their tokens, and the call that reads them",
  async (count) => {
    const pages = many(count, (page) =>
      JSON.stringify({
        items: orders(1500).slice(((page - 1) * 1500) / count, (page * 1500) / count),
        has_more: page < count,
      }),
    );
    const results = pages.map((text) => resultOf(text));
    const [summary = ""] = textsOf(await up.call("up_pages", { results, all_pages: count > 1 }));
    const [, tokens, tool = "", args = ""] =
      /All of it is about (\d+) tokens, which (\w+) (\{.*\}) reads/.exec(summary) ?? [];
    expect(Number(tokens) / countTokens(pages.join("\n"))).toBeCloseTo(1, 0.7);
    expect((await up.readAll(tool, JSON.parse(args))).trimEnd()).toBe(pages.join("\n"));
  },
);

test("with --from-sql, any result above the inline size is stored", async () => {
  const served = await wrapEcho(["--client=other", "--from-sql"]);
  expect(await served.echo(resultOf(prose(50)))).toEqual(resultOf(prose(50)));
  const [shown, note = ""] = textsOf(await served.echo(resultOf(prose(250))));
  expect(shown).toBe(prose(250));
  expect(await served.readAll("up_spooler_read", { spool_id: idIn(note) })).toBe(shown);
});

test("run --client applies the same rule to a tool of one's own", async () => {
  const own = await connectAdapter(["run", built("examples/flights.js"), "--client=gemini"]);
  const all = JSON.parse(dataFile("vega-datasets/data/flights-20k.json"));
  const from = (origin: string) => all.filter((flight: Json) => flight.origin === origin);
  // Without a client, an array of over ten items would be spooled.
  expect(from("GEG").length).toBeGreaterThan(10);
  expect((await own.json("flights_list_flights", { origin: "GEG" })).data.flights).toEqual(from("GEG"));
  expect(await own.text("flights_list_flights", { origin: "SMF" })).toMatch(
    new RegExp(`^Table .*: ${from("SMF").length} rows[^]*All of it is`),
  );
});

test("a result too large to read has no advice to read it", async () => {
  expect(textsOf(await up.echo(resultOf(JSON.stringify(orders(5000)))))[0]).not.toContain("All of it");
});

test("--compact alone summarises a table of a few long records", async () => {
  const compact = await wrapEcho(["--compact"]);
  const texts = textsOf(await compact.echo(resultOf(JSON.stringify(many(9, () => ({ diff: prose(20) }))))));
  expect(texts).toEqual([expect.stringMatching(/^Table s\w+: 9 rows\. Ask up_spooler_sql\.\ndiff: [^\n]*$/)]);
});

test("--whole and --pages are as in a config", async () => {
  const large = { ...resultOf(JSON.stringify(orders(5000))), structuredContent: {} };
  expect(await up.call("up_typed", { result: large })).toEqual(large);
  const { tools } = await up.client.listTools();
  expect(tools.find(({ name }: Json) => name === "up_post").inputSchema.properties).toHaveProperty(
    "all_pages",
  );
});

describe.each(["copilot", "opencode", "vscode"] as const)("within the limits of %s", (name) => {
  const { bytes = Infinity, lines = Infinity } = CLIENT_FACTS[name].limits;
  function expectWithin(reply: Json) {
    const shown = textsOf(reply).join("\n");
    const structured = name === "opencode" ? "" : (JSON.stringify(reply.structuredContent) ?? "");
    expect(Buffer.byteLength(shown + structured)).toBeLessThanOrEqual(bytes);
    expect(shown.split("\n").length).toBeLessThanOrEqual(lines);
  }

  test("every reply stays, and all of each result can be read", async () => {
    const served = await wrapEcho(["--client", name]);
    const diffs = (size: number) => JSON.stringify(many(9, (n) => ({ n, diff: "word ".repeat(size / 45) })));
    const edge = diffs(Math.min(bytes, 40_000) - 200).padEnd(Math.min(bytes, 40_000) - 5);
    for (const text of [
      "a\n".repeat(2600),
      prose(400),
      `${" ".repeat(70)}é\n`.repeat(900),
      diffs(15_000),
      edge,
    ]) {
      const reply = await served.echo({ ...resultOf(text), structuredContent: { content: text } });
      expectWithin(reply);
      const [first = ""] = textsOf(reply);
      if (first === text) continue;
      const spool_id = idIn(first);
      expect(await served.readAll("up_spooler_read", { spool_id }, expectWithin)).toBe(text);
      expectWithin(await served.call("up_spooler_sql", { sql: `SELECT * FROM ${spool_id}` }));
      expectWithin(
        await served.call("up_spooler_sql", { sql: `SELECT "${"x".repeat(60_000)}" FROM nowhere` }),
      );
    }
  });
});

test("SPOOLER_MAX_RESPONSE_LINES bounds results and summaries", async () => {
  const served = await wrapEcho(["--compact"], { env: { SPOOLER_MAX_RESPONSE_LINES: "10" } });
  const wide = many(200, (id) => Object.fromEntries(many(30, (n) => [`field_${n}`, id * n])));
  for (const text of [
    "a\n".repeat(10),
    JSON.stringify(wide),
    many(300, (n) => `## Part ${n}\n\nText.\n`).join("\n"),
  ]) {
    const [summary = ""] = textsOf(await served.echo(resultOf(text)));
    expect(summary).toMatch(/^Table/);
    expect(summary.split("\n").length).toBeLessThanOrEqual(10);
  }
});

test("a client that shows only structuredContent still sees that a result was stored", async () => {
  const served = await wrapEcho(["--client", "claude-code"]);
  const text = JSON.stringify(settings);
  const reply = await served.echo({ ...resultOf(text), structuredContent: settings });
  expect(reply).toEqual(resultOf(text, expect.stringMatching(/^Stored as/)));
});

test("hints and guides name the spooler tools as the client does", async () => {
  const service = await startService();
  cleanups.push(service.stop);
  const env = { SPINDL_CLIENT: "claude-code", SPOOLER_URL: service.url };
  const [wrapped, tools] = await Promise.all([
    wrapEcho(["--no-built-ins", "--set=SPINDL_TOOLS_ENTRY=spindl-2"], { env }),
    connectAdapter(["mcp", "--client", "copilot"], "stdio", { env }),
  ]);
  const [summary = ""] = textsOf(await wrapped.echo(resultOf(JSON.stringify(orders(300)))));
  expect(summary.match(/\S*spooler_\w+/g)).toEqual([
    "mcp__spindl-2__spooler_sql",
    "mcp__spindl-2__spooler_read",
  ]);

  expect(await tools.names()).toContain("spooler_sql");
  const told = [
    tools.client.getInstructions(),
    (await tools.json("describe_tool", { tool_name: "spindl-spooler_save" })).guide,
    await tools.text("spooler_sql", { sql: "SELECT * FROM s00000000000000" }),
  ];
  for (const text of told) expect(text).toContain("spindl-spooler_");
  expect(told.join(" ")).not.toMatch(/(?<!spindl-)spooler_(sql|read|list|save)/);
});
