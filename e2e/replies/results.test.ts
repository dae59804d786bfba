import { mcpContent, successEnvelope, type ToolContext } from "spindl";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { asText, type Replies, startReplies, textBlocks } from "../support/replies.js";

let mcp: Replies;
beforeAll(async () => {
  mcp = await startReplies({});
});
afterAll(() => mcp.close());

const devices = (count: number) => times(count, (id) => ({ id, name: `device ${id}`, online: id % 2 === 0 }));
const many = devices(1000);
const json = JSON.stringify(many);

describe("a tool's data", () => {
  test("is spooled from eleven items, with the contract's summary", async () => {
    expect((await mcp.give(devices(10))).reply.data).toEqual(devices(10));
    const { reply, spool_id } = await mcp.give({ total: 11, devices: devices(11) });
    expect(reply).toMatchObject({
      success: true,
      platform: "spindl",
      data: {
        response_data: { total: 11 },
        spooled_data: [
          {
            source_array: "devices",
            total_records: 11,
            columns: ["id", "name", "online"],
            column_types: { id: "integer", name: "string", online: "boolean" },
            statistics: {
              distinct_value_counts: { id: 11, name: 11, online: 2 },
              numeric_ranges: { id: { min: 0, max: 10 } },
              top_values: {
                online: [
                  [true, 6],
                  [false, 5],
                ],
              },
            },
            sample_records: devices(3),
          },
        ],
        _spooler_meta: { source_tool: "source2", total_spools: 1, total_spooled_records: 11 },
      },
    });
    expect((await mcp.call("spooler_query", { spool_id })).results).toEqual(devices(11));
  });

  test("is spooled at the paths that it names, inside its own envelope", async () => {
    const data = { page: { items: devices(20) }, other: devices(12) };
    const { reply } = await mcp.give(successEnvelope(data, { guidance: "See @list_tools." }), {
      spoolerArrayPaths: ["page.items"],
    });
    expect(reply.metadata).toEqual({ guidance: "See t_list_tools." });
    expect(reply.data.spooled_data).toMatchObject([{ source_array: "page.items" }]);
    expect(reply.data.response_data.other).toEqual(data.other);
  });

  test.each([
    ["that asks for no spooling", many, {}],
    ["whose paths miss", { devices: many }, { spoolerArrayPaths: ["results"] }],
    ["in an envelope with no data field", { success: true, devices: many }, undefined],
    ["in an envelope's metadata", { success: true, data: 1, metadata: { devices: many } }, undefined],
  ])("%s is still spooled once it is over the budget", async (_kind, value, definition) => {
    expect((await mcp.give(value, definition)).table.total_records).toBe(1000);
  });

  test("stays inline while it fits, unless the tool asks for spooling, and always with neverSpool", async () => {
    expect((await mcp.give(devices(200), {})).reply.data).toEqual(devices(200));
    const { content } = await mcp.client.callTool({ name: `t_${mcp.offer(many, { neverSpool: true })}` });
    expect(JSON.parse((content[0] as { text: string }).text).data).toEqual(many);
  });

  test("lives as long as its tool says", async () => {
    const { spool_id } = await mcp.give(many, { spoolerTtlSeconds: 0 });
    expect((await mcp.call("spooler_list", { spool_id })).data.expires_at).toBeNull();
  });

  test("that is nested too deep is kept as text, with the reason", async () => {
    const text = `[${`${'{"a":'.repeat(300)}1${"}".repeat(300)},`.repeat(20)}1]`;
    const { reply, spool_id } = await mcp.give(asText(text));
    expect(reply.data._spooler_meta.notes.join()).toContain("nesting");
    expect(await mcp.read({ spool_id })).toBe(text);
  });
});

describe("MCP content", () => {
  const image = { type: "image", mimeType: "image/png", data: "AAAA".repeat(50_000) };
  const link = (id: number) => ({ type: "resource_link", uri: `file:///${id}.txt`, name: `${id}.txt` });

  test.each([
    ["with a copy", { content: textBlocks(json), structuredContent: { devices: many } }],
    ["with a copy as a string", { content: textBlocks(json), structuredContent: { content: json } }],
    ["only structured", { content: [], structuredContent: { devices: many } }],
    ["structured beside prose", { content: textBlocks("Found 1000."), structuredContent: { devices: many } }],
    [
      "as a resource",
      {
        content: [
          ...textBlocks("Downloaded."),
          { type: "resource", resource: { uri: "repo://a.json", text: json } },
        ],
      },
    ],
    [
      "as a block for each record",
      {
        content: textBlocks(...many.map((one) => JSON.stringify(one, null, 2))),
        structuredContent: { result: many },
      },
    ],
    ["as a link for each record", { content: times(1000, link) }],
  ])("%s is spooled once", async (_kind, result) => {
    const { reply, table } = await mcp.give(mcpContent(result));
    expect(reply.data._spooler_meta.total_spools).toBe(1);
    expect(table.total_records).toBe(1000);
  });

  test("that is small passes unchanged, whatever its images weigh", async () => {
    const result = {
      content: [...textBlocks(JSON.stringify(devices(100))), image, link(1)],
      structuredContent: { devices: devices(100) },
    };
    expect((await mcp.give(mcpContent(result))).result).toMatchObject(result);
  });

  test("keeps its images and links beside the summary", async () => {
    const { result, spool_id } = await mcp.give(mcpContent([image, ...textBlocks(json), link(1)]));
    expect(result.content.slice(1)).toEqual([image, link(1)]);
    expect(await mcp.read({ spool_id })).toBe(json);
  });

  test("that fits once but not twice loses only its copy", async () => {
    const text = "word ".repeat(3000);
    const { result } = await mcp.give(
      mcpContent({ content: textBlocks(text), structuredContent: { content: text } }),
    );
    expect(result.content).toEqual(textBlocks(text));
    expect(result.structuredContent).toBeUndefined();
  });
});

describe("a huge error", () => {
  const log = `Build started\n${"warning: unused variable\n".repeat(3000)}error: out of memory`;
  test.each([
    ["as content", mcpContent({ content: textBlocks(log), isError: true })],
    ["thrown", () => Promise.reject(new Error(log))],
  ])("%s stays an error, shows both ends and can be read in full", async (_kind, value) => {
    const { result, reply, spool_id } = await mcp.give(value);
    expect(result.isError).toBe(true);
    expect(reply.error.error_message).toMatch(/^Build started.*out of memory/s);
    expect(await mcp.read({ spool_id })).toContain(log);
  });
});

describe("a stream", () => {
  test("flows into one spool, with progress", async () => {
    const name = mcp.offer(async function* () {
      for (let id = 0; id < 50_000; id++) yield { id, at: new Date(id) };
    });
    const progress: number[] = [];
    const { content } = await mcp.client.callTool(
      { name: `t_${name}` },
      { onprogress: (one) => progress.push(one.progress) },
    );
    const [{ spool_id }] = JSON.parse((content[0] as { text: string }).text).data.spooled_data;
    const aggregates = [
      { function: "sum", column: "id" },
      { function: "count", alias: "n" },
    ];
    expect((await mcp.call("spooler_aggregate", { spool_id, aggregates })).results).toEqual([
      { sum_id: 49_999 * 25_000, n: 50_000 },
    ]);
    expect(progress.length).toBeGreaterThan(0);
  });

  test("that fails midway is an error, and leaves no spool", async () => {
    const before = (await mcp.call("spooler_list")).data.total_spools;
    const { reply } = await mcp.give(async function* () {
      yield* devices(20_000);
      throw new Error("Page 21 timed out");
    });
    expect(reply.error).toMatchObject({
      error_code: "EXECUTION_ERROR",
      error_message: expect.stringMatching(/20000 records.*Page 21/),
    });
    expect((await mcp.call("spooler_list")).data.total_spools).toBe(before);
  });

  test("is ended when the client cancels", async () => {
    const cancel = new AbortController();
    let ended = false;
    const name = mcp.offer(async function* (_input: unknown, { signal }: ToolContext) {
      try {
        for (let id = 0; id < 5_000_000; id++) {
          if (id === 20_000) cancel.abort();
          yield { id };
        }
      } finally {
        ended = signal.aborted;
      }
    });
    await expect(mcp.client.callTool({ name: `t_${name}` }, { signal: cancel.signal })).rejects.toThrow();
    await expect.poll(() => ended, { timeout: 20_000 }).toBe(true);
  });
});
