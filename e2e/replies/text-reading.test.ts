import { mcpContent } from "spindl";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { dataFile } from "../support/files.js";
import { asText, type Replies, startReplies, textBlocks } from "../support/replies.js";
import { grep, logLines } from "../support/texts.js";

const readme = dataFile("commander/Readme.md").trimEnd().split("\n");
const numbered = (lines: string[], first = 1) => lines.map((text, at) => `${first + at}:${text}`);
const linesOf = (replies) => replies.flatMap(({ text }) => text.split("\n"));

let mcp: Replies;
let tight: Replies;
let document: string;
const store = async (text: string, on = mcp) => (await on.give(asText(text))).spool_id;
const read = (spool_id: string, args: object) => mcp.call("spooler_read", { spool_id, ...args });

beforeAll(async () => {
  [mcp, tight] = await Promise.all([startReplies({}), startReplies({ maxResponseTokens: 300 })]);
  document = await store(readme.join("\r\n"));
});
afterAll(() => Promise.all([mcp.close(), tight.close()]));

describe("by line", () => {
  test("a source file is read from any line", async () => {
    const source = dataFile("commander/lib/help.js").trimEnd().split("\n");
    const spool_id = await store(source.join("\n"));
    expect(await read(spool_id, { line: 200, lines: 30 })).toMatchObject({
      text: numbered(source.slice(199, 229), 200).join("\n"),
      next_offset: null,
      total_lines: source.length,
    });
    expect((await read(spool_id, { lines: 2 })).text).toBe(numbered(source.slice(0, 2)).join("\n"));
    expect(await read(spool_id, { line: 9000 })).toMatchObject({
      text: "",
      notes: [`There is no line 9000: the text has ${source.length}.`],
    });
  });

  test("a file after a status block has its own line numbers", async () => {
    const resource = { uri: "file:///Readme.md", mimeType: "text/markdown", text: readme.join("\n") };
    const { spool_id } = await mcp.give(
      mcpContent([...textBlocks("Downloaded."), { type: "resource", resource }]),
    );
    expect((await read(spool_id, { search: "## Installation", context: 0 })).text).toBe(
      grep(readme, "## Installation", 0).join("\n"),
    );
  });

  test("offsets give every line of a range once", async () => {
    const pages = await mcp.pages("spooler_read", { spool_id: document, line: 7 });
    expect(pages.length).toBeGreaterThan(2);
    expect(linesOf(pages)).toEqual(numbered(readme.slice(6), 7));
  });

  test("a line that no reply can hold comes in parts, and nothing is lost", async () => {
    const lines = ["first", times(900, (i) => `${i}😀`).join(""), "", "last"];
    const pages = await tight.pages("spooler_read", {
      spool_id: await store(lines.join("\n"), tight),
      line: 1,
    });
    const joined = lines.map(() => "");
    for (const shown of linesOf(pages)) {
      const [, line, from = "0", text] = /^(\d):(?:\[\+(\d+) chars\]…)?(.*?)(?:…\[\+\d+ chars\])?$/.exec(
        shown,
      );
      expect(Number(from)).toBe(joined[line - 1].length);
      joined[line - 1] += text;
    }
    expect(joined).toEqual(lines);
  });
});

describe("by search", () => {
  test.each([
    ["VARIADIC", 2],
    [".version(", 0],
    ["hook", 5],
  ])("%j with %i lines of context is what grep prints", async (search, context) => {
    const reply = await read(document, { search, ...(context !== 2 && { context }) });
    expect(reply.text.split("\n")).toEqual(grep(readme, search, context));
    expect(reply).toMatchObject({ total_matches: grep(readme, search, 0).length, next_offset: null });
  });

  test.each([0, 3, 100])("offsets give every match once, with %i lines of context", async (context) => {
    const spool_id = await store(logLines.slice(0, 500).join("\n"), tight);
    const pages = await tight.pages("spooler_read", { spool_id, search: "error", context });
    expect(pages.length).toBeGreaterThan(1);
    expect(linesOf(pages).filter((line) => /^\d+:/.test(line))).toEqual(
      grep(logLines.slice(0, 500), "error", 0),
    );
  });

  test("a range narrows it", async () => {
    const { text } = await read(document, { search: "program", line: 100, lines: 50, context: 0 });
    const inRange = (line: string) => Number.parseInt(line, 10) >= 100 && Number.parseInt(line, 10) < 150;
    expect(text.split("\n")).toEqual(grep(readme, "program", 0).filter(inRange));
  });

  test("text that is not found gives the passages that match its words, and says so", async () => {
    const reply = await read(document, { search: "specifying defaults for options" });
    expect(reply).toMatchObject({ total_matches: 0, notes: [expect.stringMatching(/match its words/)] });
    expect(reply.text.split("\n--\n")[0]).toContain("You can specify a default value for an option.");
    expect(await read(document, { search: 'zebra" NEAR/(' })).toMatchObject({
      success: true,
      total_matches: 0,
    });
    expect((await read(document, { search: "zebra|quagga" })).notes.join()).toMatch(
      /not a regular expression/,
    );
  });

  test("colour codes, accents and kinds of space make no difference", async () => {
    const lines = [...readme, "\x1b[31mFAIL\x1b[0m Jose\u0301\u00a0paid"];
    expect((await read(await store(lines.join("\n")), { search: "fail josé paid", context: 0 })).text).toBe(
      `${lines.length}:FAIL Jose\u0301\u00a0paid`,
    );
  });

  test("in a browser's snapshot, one call finds the button four lines below a name", async () => {
    const rows = times(300, (i) => [
      `  - row "Customer ${i}":`,
      `    - cell "Name ${i} Smith"`,
      ...["a", "b", "c"].map((cell) => `    - cell "${cell}"`),
      `    - button "Delete" [ref=e${i}]`,
    ]);
    const spool_id = await store(`### Snapshot\n\`\`\`yaml\n- table:\n${rows.flat().join("\n")}\n\`\`\``);
    expect((await read(spool_id, { search: "Name 217 Smith", context: 4 })).text).toMatch(/\[ref=e217\]$/);
  });

  test("each occurrence in a very long line is in view, and its mark tells where to read on", async () => {
    const text = times(40, (i) => `${"pad ".repeat(500)}needle${i};`).join("");
    const spool_id = await store(text);
    const shown = linesOf(await mcp.pages("spooler_read", { spool_id, search: "needle" }));
    expect(shown.map((line) => /needle(\d+)/.exec(line)[1])).toEqual(times(40, String));
    const offset = Number(/\[\+(\d+) chars\]…/.exec(shown[39])[1]);
    expect((await read(spool_id, { line: 1, offset })).text).toBe(
      `1:[+${offset} chars]…${text.slice(offset)}`,
    );
  });

  test("a table's text is searched by the original's lines", async () => {
    const csv = ["id,name", ...times(2000, (i) => `${i},name ${i}`)];
    const spool_id = await store(csv.join("\n"));
    expect((await read(spool_id, { search: "name 1234" })).text).toBe(grep(csv, "name 1234", 2).join("\n"));
  });
});

describe("inside cells", () => {
  const jobs = [1, 2].map((job) =>
    times(1500, (i) => (i % 400 === job ? `error in step ${i}` : `step ${i} is done`)),
  );
  const result = {
    logs: jobs.map((lines, at) => ({ job: at + 1, content: lines.join("\n") })),
    cursor: "zq81",
  };

  test("logs inside JSON give every match with its line", async () => {
    const { spool_id } = await mcp.give(result);
    const expected = jobs.flatMap((lines, at) => [
      `row ${at + 1}, column content`,
      ...grep(lines, "error", 2),
    ]);
    expect(await read(spool_id, { search: "error" })).toMatchObject({
      text: expected.join("\n"),
      total_matches: 8,
    });
    expect((await read(spool_id, { row: 2, column: "content", line: 403, lines: 1 })).text).toBe(
      "403:error in step 402",
    );
    expect((await read(spool_id, { row: 2, search: "error" })).total_matches).toBe(4);
    expect((await read(spool_id, { column: "job", search: "error" })).total_matches).toBe(0);
    expect((await read(spool_id, { search: "zq81" })).text).toContain('"cursor":"zq81"');

    const { results } = await mcp.call("spooler_query", { spool_id, search: "error" });
    for (const [at, lines] of jobs.entries()) {
      const shown = [...results[at].content.matchAll(/\[line (\d+)\] (error in step \d+)/g)];
      expect(shown.map(([, line, text]) => `${line}:${text}`)).toEqual(grep(lines, "error", 0));
    }
  });

  test("matches for which a cell has no room are counted", async () => {
    const { spool_id } = await mcp.give(result);
    const [{ content }] = (await mcp.call("spooler_query", { spool_id, search: "done" })).results;
    const more = Number(/\[\+(\d+) matches\]$/.exec(content)[1]);
    expect(content.match(/done/g).length + more).toBe(grep(jobs[0], "done", 0).length);
  });

  test("a match in the 71st element of an array is in view", async () => {
    const files = (id: number) =>
      times(100, (i) => ({ name: i === 70 ? `needle-${id}.ts` : `src/file-${i}.ts` }));
    const { spool_id } = await mcp.give(times(20, (id) => ({ id, files: files(id) })));
    for (const asked of [
      { search: "NEEDLE" },
      { filters: [{ column: "files[].name", operator: "starts_with", value: "needle" }] },
    ]) {
      const { results } = await mcp.call("spooler_query", { spool_id, ...asked });
      expect(results.map((row) => row.files)).toEqual(
        times(20, (id) => ["…[+70 items]", { name: `needle-${id}.ts` }, "…[+29 items]"]),
      );
    }
    expect((await read(spool_id, { search: "needle-7." })).text).toBe(
      "row 8, column files[70].name\n1:needle-7.ts",
    );
    expect(await mcp.read({ spool_id, row: 8, column: "files[70].name" })).toBe("needle-7.ts");
  });
});
