// How a statement's columns become a wrapped tool's arguments, and what one call gives back.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { beforeAll, describe, expect, test } from "vitest";
import { connectAdapter, type Json } from "../support/adapter.js";
import { scratchFolder } from "../support/processes.js";
import { reference } from "../wrap/support.js";
import { ORDERS } from "./fixtures/shop-data.mjs";
import { type Shop, spoolIdIn, textsOf, wrapShop } from "./support.js";

let shop: Shop;
let orders: string;
beforeAll(async () => {
  shop = await wrapShop({ flags: ["--allow-each", "put"] });
  orders = spoolIdIn(await shop.call("orders"));
});

async function sent(from_sql: string, given: object = {}) {
  shop.journal.take();
  const reply = await shop.call("put", { ...given, from_sql });
  expect(reply.isError, textsOf(reply)[0]).toBeFalsy();
  return shop.journal.args();
}

describe("the listing", () => {
  test("only a tool with arguments of its own gets from_sql, as an optional string", async () => {
    const { tools } = await shop.client.listTools();
    const having = tools.filter(({ inputSchema }: Json) => inputSchema.properties?.from_sql);
    expect(having.map(({ name }: Json) => name.slice(5))).toEqual([
      "echo",
      "customer",
      "orders_of",
      "refund",
      "put",
      "report",
    ]);
    expect(having[1].inputSchema).toMatchObject({
      properties: { from_sql: { type: "string" } },
      required: ["id"],
    });
    const explaining = tools.filter(({ description }: Json) => description.includes("from_sql"));
    expect(explaining.map(({ name }: Json) => name)).toEqual(["shop_spooler_sql"]);
    expect(
      countTokens(`,"from_sql":${JSON.stringify(having[1].inputSchema.properties.from_sql)}`),
    ).toBeLessThanOrEqual(10);
  });

  test("a tool's own from_sql stays its own", async () => {
    shop.journal.take();
    await shop.call("report", { from_sql: "mine", spindl_from_sql: "SELECT 7 AS id" });
    expect(shop.journal.args()).toEqual([{ from_sql: "mine", id: 7 }]);
  });

  test.each(["", " ", null])(
    "from_sql %j is an ordinary call, and the tool does not see it",
    async (from_sql) => {
      expect(await sent(from_sql as string, { count: 1 })).toEqual([{ count: 1 }]);
    },
  );
});

describe("a column", () => {
  test.each<[string, object]>([
    [
      "12 AS text, '34' AS count, '0.5' AS ratio, 1 AS flag",
      { text: "12", count: 34, ratio: 0.5, flag: true },
    ],
    ["2.0 AS count, 'false' AS flag, '5' AS maybe", { count: 2, flag: false, maybe: 5 }],
    ["0.1 + 0.2 AS ratio, 1.0 / 3 AS any", { ratio: 0.3, any: 1 / 3 }],
    [`'{ "a": 1 }' AS text, '[1, "[2]"]' AS any`, { text: '{ "a": 1 }', any: [1, "[2]"] }],
    ["NULL AS text, NULL AS maybe, '' AS any", { any: "" }],
    ["json_array(1, 'b') AS ids", { ids: ["1", "b"] }],
    [
      "json_array(json_object('sku', 7, 'gift', 0, 'note', NULL)) AS items",
      { items: [{ sku: "7", gift: false }] },
    ],
    [`'Köln' AS "address.city", 50667 AS "address.zip"`, { address: { city: "Köln", zip: "50667" } }],
    [`1 AS "fields.a.b", 'x' AS "dotted.name"`, { fields: { a: { b: 1 } }, "dotted.name": "x" }],
    ["'a' || char(0, 13, 10, 128512) AS text", { text: "a\0\r\n😀" }],
    [
      "9007199254740993 AS count, 9007199254740995 AS text, json_array(json_object('big', -9223372036854775807)) AS items",
      { count: 9007199254740993n, text: "9007199254740995", items: [{ big: -9223372036854775807n }] },
    ],
    ["'123456789012345678901234567890' AS count", { count: 123456789012345678901234567890n }],
  ])("%s", async (columns, expected) => {
    expect(await sent(`SELECT ${columns}`)).toEqual([expected]);
  });

  test("rows are gathered into an array", async () => {
    const statement = `SELECT json_group_array(json_object('sku', id, 'gift', gift)) AS items FROM ${orders}`;
    expect(await sent(statement)).toEqual([
      { items: ORDERS.map(({ id, gift }) => ({ sku: `${id}`, gift })) },
    ]);
  });

  test("a stored value goes on as it came, though SQL reads it as a number", async () => {
    const rows = Array.from({ length: 200 }, (_, at) => ({
      ts: `17000${at + 10000}.${at % 9}00100`,
      price: `${at}.50`,
      zip: `0${1000 + at}`,
    }));
    const spool = await shop.store(JSON.stringify(rows));
    const columns = `ts AS text, price AS "address.city", zip AS "address.zip", price AS ratio`;
    expect(await sent(`SELECT ${columns} FROM ${spool} LIMIT 3`)).toEqual(
      rows
        .slice(0, 3)
        .map(({ ts, price, zip }) => ({ text: ts, address: { city: price, zip }, ratio: Number(price) })),
    );
  });

  test("a time keeps its zone, another date becomes ISO, and a number written in two ways is not guessed", async () => {
    const rows = Array.from({ length: 200 }, (_, at) => ({
      at: `2024-01-10T23:${10 + (at % 50)}:00-05:00`,
      day: `${13 + (at % 15)}/02/2024`,
      version: `1.${at + 1}`,
      price: at === 0 ? "9.5" : `${at}.50`,
    }));
    const spool = await shop.store(JSON.stringify(rows));
    const columns = `at AS text, day AS "address.city", version AS "address.zip"`;
    expect(await sent(`SELECT ${columns} FROM ${spool} WHERE _row = 21`)).toEqual([
      { text: rows[20]?.at, address: { city: "2024-02-18", zip: "1.21" } },
    ]);
    expect(await sent(`SELECT version AS text FROM ${spool} WHERE _row = 10`)).toEqual([{ text: "1.10" }]);
    const { text } = await shop.refusal("put", {
      from_sql: `SELECT price AS text FROM ${spool} WHERE _row = 10`,
    });
    expect(text).toContain('both "9.5" and "9.50"');
  });

  test.each([
    ["SELECT 1 AS cuont", /"cuont" is no argument.*count/],
    ["SELECT 1 AS cuont WHERE 0", /"cuont" is no argument/],
    [`SELECT 1 AS "address.town"`, /"address.town" is no argument.*address.city/],
    ["SELECT 'SELECT 1' AS from_sql", /"from_sql" is no argument/],
    ["SELECT 1 AS count, 2 AS count", /fill the same argument/],
    [`SELECT '{}' AS address, 'x' AS "address.city"`, /fill the same argument/],
    ["SELECT 1 AS count UNION ALL SELECT 1.5", /Row 2: count is 1.5, but must be of type integer/],
    ["SELECT 'open' AS state UNION ALL SELECT 'lost'", /Row 2: state is "lost", but must be one of/],
    ["SELECT 'a' AS ids", /json_group_array/],
    ["SELECT json_array(json_object('gift', 'maybe')) AS items", /items\[0\].gift is "maybe"/],
    ["SELECT x'00' AS text", /blob/],
    ["SELECT nothing_here AS text", /nothing_here/],
    ["DELETE FROM t", /Only one read-only statement/],
    ["SELECT original('s00000000000000') AS text", /s00000000000000/],
    [7, /must be a SELECT statement/],
  ])("%s is refused before any call", async (from_sql, message) => {
    expect((await shop.refusal("put", { from_sql })).text).toMatch(message);
  });

  test("a required argument may be left to the statement, but no row may lack it", async () => {
    const { text } = await shop.refusal("customer", { from_sql: "SELECT 1 AS id UNION ALL SELECT NULL" });
    expect(text).toMatch(/Row 2: id is required/);
  });
});

describe("a value that is given for a filled argument", () => {
  test.each([[""], [0], [false], [[]], [{}], [null], ["a"]])("may be %j", async (text) => {
    const statement = "SELECT 'a' AS text UNION ALL SELECT NULL";
    expect(await sent(statement, { text, count: 5 })).toEqual([{ count: 5, text: "a" }, { count: 5 }]);
  });

  test.each([
    [{ text: "/tmp/safe" }, "SELECT '/etc/other' AS text"],
    [{ text: "b" }, "SELECT 'a' AS text UNION ALL SELECT 'b'"],
    [{ text: "a" }, "SELECT NULL AS text"],
    [{ address: { city: "Bonn" } }, `SELECT 'Köln' AS "address.city"`],
    [{ address: { city: "Bonn" } }, "SELECT json_object('zip', '1') AS address"],
    [{ address: "Bonn" }, `SELECT 'Köln' AS "address.city"`],
  ])("is never replaced unseen: %j", async (given, from_sql) => {
    const { code, text } = await shop.refusal("put", { ...given, from_sql });
    expect([code, text]).toEqual(["VALIDATION_ERROR", expect.stringContaining("has a value in the call")]);
  });

  test("keeps the members beside a nested one", async () => {
    expect(await sent(`SELECT 'Köln' AS "address.city"`, { address: { city: "", zip: "1" } })).toEqual([
      { address: { zip: "1", city: "Köln" } },
    ]);
  });
});

describe("the reply", () => {
  test("for one row is the tool's own, with a block that says what was sent", async () => {
    const from_sql = `SELECT original('${orders}') AS text, json_array('a', 'b') AS ids, NULL AS count`;
    const [own, note] = textsOf(await shop.call("put", { from_sql }));
    expect(own).toBe("Done.");
    expect(note).toContain(JSON.stringify(JSON.stringify(ORDERS).slice(0, 30)).slice(0, -1));
    expect(note).toContain(
      `(${JSON.stringify(ORDERS).length} characters), ids = ["a","b"] (2 items), no count.`,
    );
  });

  test("has the statement's notes", async () => {
    const from_sql = `SELECT count(*) AS count FROM ${orders} WHERE cents = 'many'`;
    const answer = await shop.json("spooler_sql", { sql: from_sql });
    const [first] = (answer.data ?? answer).notes;
    expect(textsOf(await shop.call("put", { from_sql }))[1]).toContain(`Note: ${first}`);
  });

  test("for no row says that there was no call", async () => {
    shop.journal.take();
    const reply = await shop.call("put", { from_sql: `SELECT id AS count FROM ${orders} WHERE id < 0` });
    expect(textsOf(reply)).toEqual([expect.stringContaining("no rows, so no call was made")]);
    expect([reply.isError, shop.journal.take()]).toEqual([undefined, []]);
  });

  test("stores a text of middle size that it shows whole, so that it can be sent on", async () => {
    const text = Array.from({ length: 320 }, (_, at) => `Sentence ${at} goes on and on.`).join(" ");
    const reply = await shop.call("echo", { text });
    expect(textsOf(reply)).toEqual([text, expect.stringMatching(/^Stored as s/)]);
    expect(await sent(`SELECT original('${spoolIdIn(reply)}') AS text`)).toEqual([{ text }]);
  });
});

test("a file of 1 MB is edited through the real filesystem server, with no other byte changed", async () => {
  const folder = scratchFolder();
  const path = join(folder, "page.md");
  const line = (at: number) =>
    `${at}\t“Zoë” said \\n "it's" 😀 ${at % 1000 === 7 ? "Acme Ltd" : "so"}  ${at % 3 ? "\n" : "\r\n"}`;
  const text = `\uFEFF${Array.from({ length: 24_000 }, (_, at) => line(at)).join("")}no line end`;
  writeFileSync(path, text);
  expect(Buffer.byteLength(text)).toBeGreaterThan(1e6);
  const flags = ["--from-sql", "--client", "other", "--prefix", "fs"];
  const fs = await connectAdapter([
    "wrap",
    ...flags,
    "--",
    process.execPath,
    reference("filesystem"),
    folder,
  ]);

  const spool = spoolIdIn(await fs.call("fs_read_text_file", { path }));
  const args = { path, from_sql: `SELECT replace(original('${spool}'), 'Acme Ltd', 'Acme GmbH') AS content` };
  const reply = await fs.call("fs_write_file", args);
  expect(readFileSync(path).equals(Buffer.from(text.replaceAll("Acme Ltd", "Acme GmbH")))).toBe(true);
  expect(countTokens(JSON.stringify([args, reply]))).toBeLessThan(300);
});
