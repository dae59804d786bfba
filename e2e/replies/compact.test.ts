// The compact profile and SQL, as a model meets them.
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { times } from "../support/data-sets.js";
import { SQL_DATA, SQL_QUESTIONS } from "../support/questions/sql.js";
import { asText, type Replies, startReplies } from "../support/replies.js";

let mcp: Replies;
beforeAll(async () => {
  mcp = await startReplies({}, { compact: true });
});
afterAll(() => mcp.close());

async function summary(value: unknown) {
  const { text, tokens } = await mcp.give(value);
  return { text, tokens, id: /s[0-9a-f]{14}/.exec(text)?.[0] };
}
const summaries = new Map();
function spooled(name: string) {
  if (!summaries.has(name)) summaries.set(name, summary(asText(SQL_DATA[name].text())));
  return summaries.get(name);
}
const ask = (sql: string, more = {}) => mcp.call("spooler_sql", { sql, ...more });

test.each([
  [true, 650, ["describe_tool", "list_tools", "spooler_list", "spooler_read", "spooler_save", "spooler_sql"]],
  [false, 1800, expect.arrayContaining(["spooler_query", "spooler_save", "spooler_sql"])],
])("with compact %s, definitions and instructions take at most %i tokens", async (compact, most, names) => {
  const { client, close } = await startReplies({}, { compact });
  onTestFinished(close);
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name.slice(2)).sort()).toEqual(names);
  expect(client.getInstructions()).toContain("t_spooler_sql");
  expect(countTokens(JSON.stringify(tools)) + countTokens(client.getInstructions())).toBeLessThanOrEqual(
    most,
  );
});

describe("a summary", () => {
  test.each(Object.keys(SQL_DATA))("of %s is within its budget, and names what fits", async (name) => {
    const { text, tokens, id } = await spooled(name);
    const { data } = await mcp.call("spooler_list", { spool_id: id });
    expect(text).toContain(`${SQL_DATA[name].records().length} rows`);
    expect(tokens).toBeLessThanOrEqual(data.total_columns <= 8 ? 220 : data.total_columns <= 16 ? 450 : 1000);
    if (data.total_columns <= 50) for (const column of data.columns) expect(text).toContain(column.name);
    else expect(text).toMatch(/\d+ more columns/);
    expect(text).not.toContain("Note:");
  });

  test("shows columns as SQL names and gives them", async () => {
    const rows = times(40, (i) => ({
      id: i,
      ID: `x${i}`,
      order: i % 2 ? "up" : "down",
      price: i ? `$${i}.50` : "N/A",
      user: { on: `Jun ${1 + (i % 20)} 1998` },
      ok: i > 9,
    }));
    const { text, id } = await summary(rows);
    expect(text.split("\n")).toEqual([
      `Table ${id}: 40 rows. Ask t_spooler_sql.`,
      "id: integer 0 to 39",
      'ID_2: text sent as "ID", e.g. "x0"',
      '"order": text {"down" 20, "up" 20}',
      'price: number in $ 1.5 to 39.5, 1 null (sent as "N/A")',
      '"user.on": date 1998-06-01 to 1998-06-20',
      "ok: boolean {1 30, 0 10}",
    ]);
    expect(await ask(`SELECT id, ID_2, "order", price, "user.on", ok FROM ${id} WHERE _row = 2`)).toEqual({
      success: true,
      columns: ["id", "ID_2", "order", "price", "user.on", "ok"],
      rows: [[1, "x1", "up", 1.5, "1998-06-02", 0]],
    });
  });

  test("of a wide table names telling columns before addresses", async () => {
    const { text } = await spooled("pullRequests");
    for (const name of ["number", "title", "state", '"user.login"', "created_at"])
      expect(text).toContain(name);
    expect(text).not.toContain("https://");
    const countries = (await spooled("countries")).text;
    expect(countries.match(/"translations\./g).length).toBeLessThanOrEqual(8);
    expect(countries).toMatch(/^region: text \{"Africa" 59[\s\S]*more columns \(currencies\.\* \d+/m);
    expect((await spooled("earthquakes")).text).toMatch(/"properties.time": .* epoch ms/);
  });

  test("begins with the largest table, and shows the rest of the result", async () => {
    const { text, id } = await summary({
      few: times(20, (n) => ({ n })),
      many: times(90, (m) => ({ m })),
      next: "abc",
    });
    expect((await ask(`SELECT count(m) FROM ${id}`)).rows).toEqual([[90]]);
    expect(text).toMatch(/\(few\): 20 rows[\s\S]*"next":"abc"/);
  });
});

test.each(SQL_QUESTIONS)("one statement tells %s", async (_, statement, plainCode) => {
  let sql = statement;
  for (const [place, name] of statement.matchAll(/\{(\w+)\}/g))
    sql = sql.replace(place, (await spooled(name)).id);
  const expected = plainCode();
  const near = (value) =>
    typeof value === "number" && !Number.isInteger(value) ? expect.closeTo(value, 8) : value;
  expect(expected[0]?.[0]).not.toBeOneOf([undefined, Number.NaN]);
  expect(await ask(sql)).toEqual({
    success: true,
    columns: expect.any(Array),
    rows: expected.map((row) => row.map(near)),
  });
});

test("the structured tools still answer", async () => {
  expect((await mcp.call("spooler_aggregate", { spool_id: (await spooled("weather")).id })).results).toEqual([
    { total: 1461 },
  ]);
});

test("pages of rows have no gap and no repeat, even in a random order", async () => {
  const { id } = await spooled("airports");
  const rows = [];
  let pages = 0;
  for (let offset = 0; offset !== undefined; pages++) {
    const page = await ask(`SELECT iata FROM ${id} ORDER BY random()`, { offset });
    expect(page.total_rows).toBe(3376);
    rows.push(...page.rows.flat());
    offset = page.next_offset;
  }
  const codes = SQL_DATA.airports.records().map(({ iata }) => iata);
  expect(pages).toBeGreaterThan(2);
  expect(rows).not.toEqual(codes);
  expect(rows.sort()).toEqual(codes.sort());
});

test("a row that does not fit by itself is cut, and says so", async () => {
  const { id } = await summary(times(20, (n) => ({ n, text: `word${n} `.repeat(9000) })));
  expect(await ask(`SELECT * FROM ${id}`)).toMatchObject({
    rows: [[1, 0, expect.stringMatching(/^word0 .*…\[\+\d+ chars\]$/)]],
    next_offset: 1,
    truncated: { shortened_columns: ["text"] },
  });
});

test("the mark of untrusted data follows a statement, its errors and what is saved from it", async () => {
  const rows = JSON.stringify(times(400, (n) => ({ n, said: `message number ${n}` })));
  const { id } = await summary(asText(`<untrusted-data-1>\n${rows}\n</untrusted-data-1>`));
  const other = (await spooled("weather")).id;
  expect(await ask(`SELECT count(*) FROM ${other} JOIN ${id} ON n = temp_max`)).toHaveProperty("untrusted");
  expect(await ask(`SELECT sad FROM ${id}`)).toMatchObject({
    error: { error_code: "QUERY_ERROR" },
    untrusted: expect.any(String),
  });
  expect((await mcp.callWhole("spooler_save", { sql: `SELECT said FROM ${id}`, as: "spool" })).text).toMatch(
    /^This data comes from an untrusted/,
  );
  expect(await ask(`SELECT count(*) FROM ${other}`)).not.toHaveProperty("untrusted");
});
