import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connectAdapter, type TestClient } from "../support/adapter.js";
import { times } from "../support/data-sets.js";
import { dataFile, newFolder, repoFile } from "../support/files.js";
import { logEntries, logLines } from "../support/texts.js";

const folder = newFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const FILESYSTEM = repoFile("node_modules/@modelcontextprotocol/server-filesystem/dist/index.js");
const log = logLines.join("\n");
const readme = dataFile("commander/Readme.md");
const cutPage = `${times(900, (i) => `The rain fell on day ${i}.`)
  .join(" ")
  .repeat(3)} Content truncated. Call again with a start_index of 20000`;

const wrap = (flags: string[], env?: Record<string, string>) =>
  connectAdapter(["wrap", "--prefix", "fs", ...flags, "--", process.execPath, FILESYSTEM, folder], "stdio", {
    env,
  });

let files = 0;
function show(adapter: TestClient, text: string) {
  const path = join(folder, `${++files}.txt`);
  writeFileSync(path, text);
  return adapter.text("fs_read_text_file", { path });
}

const lineOf = (text: string, sought: string) =>
  text.split("\n").findIndex((line) => line.includes(sought)) + 1;
const spoolIdIn = (summary: string) => /\bs[\da-f]{14}\b/.exec(summary)[0];
const countOf = (wanted: string) => logEntries.filter(({ level }) => level === wanted).length;

describe("the default profile", () => {
  let adapter: TestClient;
  const tableOf = async (text: string) => JSON.parse(await show(adapter, text)).data.spooled_data[0];
  beforeAll(async () => {
    adapter = await wrap([]);
  });

  test("a log shows its span, levels and patterns, and its hint leads to the first error", async () => {
    const table = await tableOf(log);
    expect(table).toMatchObject({
      total_records: logLines.length,
      total_bytes: log.length + 1,
      end: expect.stringContaining(`${logLines.length}:${logLines.at(-1)}`),
      log: {
        levels: { INFO: countOf("INFO"), ERROR: countOf("ERROR"), FATAL: 1 },
        commonest: [["order <*> shipped in <*> ms", countOf("INFO")]],
        severe: [
          {
            level: "ERROR",
            pattern: "payment <*> was refused",
            count: countOf("ERROR"),
            first_line: lineOf(log, "ERROR"),
          },
          { level: "FATAL", pattern: "ledger is corrupt", count: 1, first_line: lineOf(log, "FATAL") },
        ],
      },
    });
    expect(Object.values(table.log.time_span).map(Date.parse)).toEqual(
      [logEntries[0].time, logEntries.at(-1).time].map(Date.parse),
    );
    const [tool, args] = table.query_hint.split(" ");
    expect((await adapter.json(tool, JSON.parse(args))).text).toMatch(
      /^\d+:.*payment 36 was refused\n.*hang up/,
    );

    const { results } = await adapter.json("fs_spooler_aggregate", {
      spool_id: table.spool_id,
      filters: [{ column: "level", value: "ERROR" }],
      group_by: ["hour(time)"],
    });
    const hours = logEntries
      .filter(({ level }) => level === "ERROR")
      .map(({ time }) => new Date(time).getUTCHours());
    expect(results).toHaveLength(new Set(hours).size);
    for (const group of results)
      expect(group.total).toBe(hours.filter((hour) => hour === group["hour(time)"]).length);
  });

  test("a document's outline has its headings, and none from code or front matter", async () => {
    const text = `---\ntitle: a\n---\n\nTitle\n=====\n\n~~~sh\n# a comment\n\`\`\`\n~~~\n\n${readme}`;
    const outline = (await tableOf(text)).outline.split("\n");
    expect(outline.slice(0, 2)).toEqual(["5:# Title", "13:# Commander.js"]);
    expect(outline).toContain(`${lineOf(text, "### Default option value")}:### Default option value`);
  });

  test("comments are no outline", async () => {
    const script = times(900, (i) => `# Step ${i}\nrun(${i})\n`).join("\n");
    expect(await tableOf(script)).not.toHaveProperty("outline");
  });

  test("the end of a page that was cut is shown", async () => {
    expect((await tableOf(cutPage)).end).toMatch(/Call again with a start_index of 20000$/);
  });
});

describe("the compact profile", () => {
  let adapter: TestClient;
  beforeAll(async () => {
    adapter = await wrap(["--compact"]);
  });

  test("a text of up to 10,000 tokens passes whole", async () => {
    const table = [
      "| Option | Default |",
      "|---|---|",
      ...times(420, (i) => `| option${i} | ${i} ms |`),
    ].join("\n");
    const texts = [
      dataFile("commander/lib/help.js"),
      log.slice(0, 20_000),
      `${readme.slice(0, readme.indexOf("## Commands"))}${table}\n`,
    ];
    for (const text of texts) {
      expect(countTokens(text)).toBeGreaterThan(4000);
      expect(await show(adapter, text)).toBe(text);
    }
  });

  test("a summary is lean, and tells what the text is", async () => {
    const ofLog = await show(adapter, log);
    expect(ofLog).toContain(`level: INFO ${countOf("INFO")}, ERROR ${countOf("ERROR")}, FATAL 1`);
    expect(ofLog).toContain(`1× from line ${lineOf(log, "FATAL")}, FATAL ledger is corrupt`);
    expect(countTokens(ofLog)).toBeLessThan(450);
    expect(await show(adapter, readme)).toContain(`\n${lineOf(readme, "## Options")}:## Options\n`);
    const ofPage = await show(adapter, cutPage);
    expect(ofPage).toMatch(/Begins:\n1:The rain.*\nEnds:\n1:.*start_index of 20000/);
    expect(countTokens(ofPage)).toBeLessThan(300);
  });

  test("SQL counts each error once by hour, finds its trace, and repeats an assumed year", async () => {
    const sql = (summary: string, select: string) =>
      adapter.json("fs_spooler_sql", { sql: select.replaceAll("$log", spoolIdIn(summary)) });
    const ofLog = await show(adapter, log);
    const errors = logEntries.filter(({ level }) => level === "ERROR");
    const hours = errors.map(({ time }) => time.slice(11, 13));
    const byHour = await sql(
      ofLog,
      "SELECT strftime('%H', time), count(*) FROM $log WHERE level = 'ERROR' GROUP BY 1",
    );
    expect(byHour.rows).toEqual(
      [...new Set(hours)].map((hour) => [hour, hours.filter((one) => one === hour).length]),
    );
    expect(byHour.notes).toBeUndefined();
    const trace = await sql(
      ofLog,
      "SELECT text FROM $log WHERE part_of = (SELECT min(line) FROM $log WHERE level = 'ERROR')",
    );
    expect(trace.rows.flat()).toEqual(errors[0].trace);

    const yearless = await show(adapter, log.replaceAll("2024-01-31", "Jan 31"));
    expect((await sql(yearless, "SELECT max(time) FROM $log")).notes).toEqual([
      expect.stringMatching(/no year/),
    ]);
    expect((await sql(yearless, "SELECT count(level) FROM $log")).notes).toBeUndefined();
  });

  test("one fatal line among many kinds of error is shown", async () => {
    const noise = times(2000, (i) => `ERROR ${"very ".repeat(i % 15)}bad ${i}`);
    expect(await show(adapter, [...noise, "FATAL out of disk", ...noise].join("\n"))).toContain(
      "2001, FATAL out of disk",
    );
  });
});

test("SPOOLER_MAX_TEXT_TOKENS moves the size up to which text passes whole, but not a table", async () => {
  const adapter = await wrap([], { SPOOLER_MAX_TEXT_TOKENS: String(countTokens(readme) + 10) });
  expect(await show(adapter, readme)).toBe(readme);
  expect(await show(adapter, `${readme}${"more words ".repeat(20)}`)).toContain("spooled_data");
  expect(await show(adapter, ["id,name", ...times(900, (i) => `${i},name ${i}`)].join("\n"))).toContain(
    "spooled_data",
  );
});

test.each([[[]], [["--compact"]]])(
  "SPOOLER_MAX_RESPONSE_BYTES bounds every reply about a text: %j",
  async (flags) => {
    const adapter = await wrap(flags, { SPOOLER_MAX_RESPONSE_BYTES: "1000" });
    const wide = times(60, (i) => `2024-01-31 10:00:00 ERROR 错误${i}：${"数据库连接失败".repeat(i)}`).join(
      "\n",
    );
    for (const text of [log, readme, wide, readme.slice(0, 1100)]) {
      const summary = await show(adapter, text);
      const spool_id = spoolIdIn(summary);
      const asked = [{}, { line: 9 }, { search: "e", context: 9 }, { search: "error option 错误" }];
      const replies = await Promise.all(
        asked.map((args) => adapter.text("fs_spooler_read", { spool_id, ...args })),
      );
      for (const reply of [summary, ...replies])
        expect(Buffer.byteLength(reply), reply).toBeLessThanOrEqual(1000);
      for (const reply of replies) expect(JSON.parse(reply).text).not.toBe("");
    }
  },
);
