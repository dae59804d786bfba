import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { countries, earthquakes, movies, pullRequests } from "../support/data-sets.js";
import { comparable, DATA_SETS, type DataSet, QUESTIONS } from "../support/questions.js";
import { asText, type Replies, startReplies } from "../support/replies.js";

let mcp: Replies;
beforeAll(async () => {
  mcp = await startReplies({});
});
afterAll(() => mcp.close());

const summaries = new Map<DataSet, ReturnType<Replies["give"]>>();
function spooled(dataSet: DataSet) {
  const summary = summaries.get(dataSet) ?? mcp.give(asText(dataSet.text()));
  summaries.set(dataSet, summary);
  return summary;
}

describe.each(DATA_SETS)("$name", (dataSet) => {
  test("the summary and the largest pages fit, and its hint works as written", async () => {
    const { table, spool_id } = await spooled(dataSet);
    expect(table.total_records).toBe(dataSet.records().length);
    const [, tool = "", args = ""] = /^t_(\w+) (.*)$/.exec(table.query_hint) ?? [];
    expect((await mcp.call(tool, JSON.parse(args))).results).toHaveLength(20);

    for (const format of ["records", "table"]) {
      const { reply, tokens } = await mcp.callWhole("spooler_query", { spool_id, page_size: 50, format });
      expect(reply.pagination.total_records).toBe(table.total_records);
      if (reply.truncated) expect(tokens).toBeGreaterThan(4000 * (2 / 3));
    }
    expect((await mcp.call("spooler_list", { spool_id })).data.columns.length).toBeGreaterThan(2);
    expect(dataSet.text().startsWith((await mcp.call("spooler_read", { spool_id })).text)).toBe(true);
  });

  test.each(QUESTIONS.filter((question) => question.dataSet === dataSet))("$text", async (question) => {
    const { spool_id } = await spooled(dataSet);
    let calls = 0;
    const answer = await question.answer(async (tool, args) => {
      calls++;
      const reply = await mcp.call(tool, { spool_id, ...args });
      expect(reply.error).toBeUndefined();
      return reply;
    });
    expect(comparable(answer)).toEqual(comparable(question.expected()));
    expect(question.expected()).not.toBeOneOf([0, [], undefined]);
    expect(calls).toBeLessThanOrEqual(2);
  });
});

describe("a cut reply keeps the telling columns", () => {
  test.each([
    [pullRequests, ["number", "title", "state", "user.login", "created_at"]],
    [earthquakes, ["id", "properties.title", "properties.time", "properties.mag"]],
    [countries, ["name.common", "region", "cca2"]],
    [movies, ["Title", "Release Date", "IMDB Rating"]],
  ] as [DataSet, string[]][])("of $0.name", async (dataSet, telling) => {
    const { table, spool_id, text, tokens } = await spooled(dataSet);
    const page = await mcp.callWhole("spooler_query", { spool_id });
    expect(Object.keys(table.sample_records[0])).toEqual(expect.arrayContaining(telling));
    expect(Object.keys(page.reply.results[0])).toEqual(expect.arrayContaining(telling));
    expect(JSON.stringify([table.sample_records, page.reply.results])).not.toContain("https://");
    if (text.includes("omitted_columns")) expect(tokens).toBeGreaterThan(2000 * (2 / 3));
  });

  test("and those that the query used, and says what is missing", async () => {
    const { spool_id } = await spooled(pullRequests);
    const filters = [{ column: "length(head.repo.hooks_url)", operator: "gt", value: 0 }];
    const { results, truncated } = await mcp.call("spooler_query", { spool_id, filters, sort_by: "node_id" });
    expect(Object.keys(results[0])).toEqual(
      expect.arrayContaining(["_row", "head.repo.hooks_url", "node_id", "title"]),
    );
    expect(truncated.omitted_columns).toBeGreaterThan(300);
    expect(truncated.guidance).toContain("t_spooler_list");
  });
});

test("a summary gives the rest of the result, the ranges and the categories", async () => {
  const { reply, table } = await spooled(earthquakes);
  const magnitudes = earthquakes.records().map(({ properties }) => properties.mag);
  expect(reply.data.response_data.metadata).toEqual(JSON.parse(earthquakes.text()).metadata);
  expect(table.statistics.numeric_ranges["properties.mag"]).toEqual({
    min: Math.min(...magnitudes),
    max: Math.max(...magnitudes),
  });
  const closed = pullRequests.records().filter(({ state }) => state === "closed").length;
  expect((await spooled(pullRequests)).table.statistics.top_values.state).toEqual([
    ["open", 41 - closed],
    ["closed", closed],
  ]);
});
