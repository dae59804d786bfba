// `from_sql` on a program's own tools, and with each kind of service.
import { defineTool, MCPServer, subscribe, ToolError } from "spindl";
import { beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { connectAdapter, connectUrl, type Json, type TestClient } from "../support/adapter.js";
import { startLine } from "../support/client.js";
import { repoFile } from "../support/files.js";
import { cleanups } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { ORDERS } from "./fixtures/shop-data.mjs";
import { ids, spoolIdIn, textsOf, upTo, wrapShop } from "./support.js";

let seen: Json[];
let questions: string[];
let onPay: (id: number) => unknown;
beforeEach(() => {
  [seen, questions, onPay] = [[], [], () => {}];
});

const id = z.number().int().max(100);
const lookup = { description: "Looks up.", annotations: { readOnlyHint: true }, input: z.object({ id }) };
const TOOLS = [
  defineTool({ name: "orders", description: "Orders.", spoolerAutoDetect: true, execute: () => ORDERS }),
  defineTool({
    ...lookup,
    name: "find",
    execute({ id }) {
      if (id === 3) throw new ToolError("No such order.", { suggestion: "See @orders." });
      return id === 4 ? { success: false, error: "Gone." } : { double: id * 2, big: 2n ** 60n };
    },
  }),
  defineTool({
    ...lookup,
    name: "stream",
    neverSpool: true,
    async *execute({ id }) {
      for (const n of upTo(id)) yield { n };
    },
  }),
  defineTool({
    name: "pay",
    description: "Pays.",
    input: z.strictObject({ id, ref: z.string().optional(), currency: z.string().default("EUR") }),
    needsApproval: ({ id }) => id === 50,
    async execute(input) {
      seen.push(input);
      await onPay(input.id);
      return "Paid.";
    },
  }),
];

async function serve(options: object) {
  const server = new MCPServer({
    prefix: "t",
    spooler: {},
    fromSql: true,
    allowEach: ["pay"],
    logLevel: "silent",
    ...options,
  });
  cleanups.push(() => server.close());
  return (await server.registerAll(TOOLS).runHttp({ port: 0 })).url;
}

let service: Service;
beforeAll(async () => {
  service = await startService();
  cleanups.push(() => service.stop());
});

describe("own tools", () => {
  let t: TestClient;
  beforeAll(async () => {
    const answer = ({ params }: Json) => ({ action: questions.push(params.message) && "decline" });
    t = await connectUrl(await serve({ spooler: { url: service.url } }), { answer });
  });
  const rowsOf = async (tool: string, from_sql: string, columns: string) =>
    (
      await t.json("t_spooler_sql", {
        sql: `SELECT ${columns} FROM ${spoolIdIn(await t.call(tool, { from_sql }))}`,
      })
    ).rows;

  test("data, errors and streams become records", async () => {
    expect(await rowsOf("t_find", ids(4), `double, big || '', _error`)).toEqual([
      [2, `${2n ** 60n}`, null],
      [4, `${2n ** 60n}`, null],
      [null, null, "No such order. See t_orders."],
      [null, null, "Gone."],
    ]);
    expect(await rowsOf("t_stream", ids(2), `"_args.id", n`)).toEqual([
      [1, 1],
      [2, 1],
      [2, 2],
    ]);
  });

  test("the tool gets parsed input, without from_sql", async () => {
    const reply = await t.call("t_pay", { from_sql: "SELECT '7' AS id, 9007199254740993 AS ref" });
    expect(seen).toEqual([{ id: 7, ref: "9007199254740993", currency: "EUR" }]);
    expect(JSON.parse(textsOf(reply)[0] as string).data).toBe("Paid.");
  });

  test.each([
    [ids(101), "VALIDATION_ERROR", /Row 101: .*id: Too big/],
    ["SELECT 9007199254740993 AS id", "VALIDATION_ERROR", /Row 1: .*bigint/],
    [ids(60), "APPROVAL_DENIED", /did not approve/],
  ])("their schema and needsApproval see every row first: %s", async (from_sql, error_code, message) => {
    const { error } = await t.json("t_pay", { from_sql });
    expect([error, seen]).toMatchObject([{ error_code, error_message: expect.stringMatching(message) }, []]);
    expect(questions).toEqual(
      error_code === "APPROVAL_DENIED" ? [expect.stringContaining('Row 50: {"id":50}')] : [],
    );
  });

  test("a write is made again only where the tool says that it may be", async () => {
    onPay = (id) => {
      if (seen.length === 1) throw new ToolError("Slow down.", { retryAfterSeconds: 0 });
      if (id === 2) throw new Error("Rate limit, after the money left. Retry after 1 ms");
    };
    await t.call("t_pay", { from_sql: ids(3) });
    expect(seen.map(({ id }) => id)).toEqual([1, 1, 2]);
  });

  test("events and the spool record the statement and the calls", async () => {
    const heard: Json[] = [];
    onTestFinished(subscribe("filled", (event) => heard.push(event)));
    const sql = `SELECT id FROM ${spoolIdIn(await t.call("t_orders"))} LIMIT 5`;
    const spool_id = spoolIdIn(await t.call("t_find", { from_sql: sql }));
    expect(heard).toEqual([{ tool: "t_find", sql, calls: 5, failed: 2 }]);
    expect((await service.client.describe({ spool_id })).calls).toEqual({ sql, made: 5, failed: 2 });
    const following = service.client.events({ recent: 200 });
    for await (const event of following) {
      if (event.type !== "queried" || event.via !== "t_find") continue;
      expect(event.request).toEqual({ sql, calls: 5 });
      break;
    }
  });
});

test("it is off unless asked for, and needs spools", async () => {
  const t = await connectUrl(await serve({ fromSql: undefined }));
  expect(JSON.stringify(await t.client.listTools())).not.toContain("from_sql");
  expect(() => new MCPServer({ prefix: "t", fromSql: true })).toThrow("need spools");
});

test("a statement reads another server's spool through a shared service, on stdio too", async () => {
  const env = { SPOOLER_URL: service.url };
  const [shop, airports] = await Promise.all([
    wrapShop({ env }),
    connectAdapter(["run", "--from-sql", repoFile("dist/examples/airports.js")], "stdio", { env }),
  ]);
  const codes = await shop.store(JSON.stringify(upTo(600).map((n) => ({ n, iata: n % 2 ? "SFO" : "JFK" }))));
  const from_sql = `SELECT DISTINCT iata AS code FROM ${codes}`;
  const found = spoolIdIn(await airports.call("airports_get_airport", { from_sql }));
  expect(await shop.sql(`SELECT "_args.code", state FROM ${found}`)).toEqual([
    ["SFO", "CA"],
    ["JFK", "NY"],
  ]);
});

test("it reads only the spools of its caller", async () => {
  const verify = (token: string) => ({ issuer: "test", subject: token, scopes: [] });
  const url = await serve({ spooler: { url: service.url }, auth: { verify } });
  const [ann, bob] = await Promise.all(
    ["ann", "bob"].map((name) => connectUrl(url, { headers: { authorization: `Bearer ${name}` } })),
  );
  const orders = spoolIdIn(await ann.call("t_orders"));
  for (const from_sql of [`SELECT id FROM ${orders} LIMIT 2`, `SELECT 1 AS id, original('${orders}') AS ref`])
    expect((await bob.json("t_pay", { from_sql })).error.error_code).toBe("QUERY_ERROR");
  expect(seen).toEqual([]);
  const paid = spoolIdIn(await ann.call("t_pay", { from_sql: `SELECT id FROM ${orders} LIMIT 2` }));
  const counts = await Promise.all(
    [ann, bob].map((one) => one.json("t_spooler_sql", { sql: `SELECT count(*) FROM ${paid}` })),
  );
  expect(counts.map(({ rows }) => rows)).toEqual([[[2]], undefined]);
});

test("a shared service that fails midway costs no result, and repeats no write", async () => {
  const line = await startLine(service.url);
  const t = await connectUrl(await serve({ spooler: { url: line.url } }));
  onPay = (id) => id === 3 && line.setDown(true);
  const reply = await t.call("t_pay", { from_sql: ids(6) });
  expect(seen.map(({ id }) => id)).toEqual(upTo(6));
  const { rows } = await t.json("t_spooler_sql", { sql: `SELECT "_args.id", text FROM ${spoolIdIn(reply)}` });
  expect(rows).toEqual(upTo(6).map((id) => [id, "Paid."]));
});
