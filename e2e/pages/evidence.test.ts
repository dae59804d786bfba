// A part is never called the whole, nor the whole a part. all-pages.test.ts has the conventions that give every record.
import { encode as toon } from "@toon-format/toon";
import { beforeAll, describe, expect, test } from "vitest";
import { stringify as yaml } from "yaml";
import { article, isVisible, orders } from "./fixtures/orders.mjs";
import { type Paged, truth, wrapPaged } from "./support.js";

let up: Paged;
beforeAll(async () => {
  up = await wrapPaged({ maxInlineTokens: 1000, maxResponseTokens: 1000 });
});

const rows = orders(100);

describe("all_pages", () => {
  test("goes on after a short page", async () => {
    const { total_records, pages } = await up.all("filtered", { count: 600 });
    expect([total_records, pages]).toEqual([
      orders(600).filter(isVisible).length,
      { fetched: 6, complete: true },
    ]);
  });

  test("does not believe a last page that counts what remains", async () => {
    const reply = { nodes: orders(5), remainingCount: 35, hasNextPage: false };
    expect((await up.all("echo_paged", { reply })).partial).toContain('"remainingCount" is 35');
  });

  test.each([20, 100])(
    "does not call a bare array of %i complete where the tool takes a cursor",
    async (count) => {
      const { partial, pages } = await up.all("echo_paged", { reply: orders(count) });
      expect([partial, pages.complete]).toEqual([expect.stringContaining("tells no cursor"), false]);
    },
  );

  test("notes that nothing vouches for a bare array of another length", async () => {
    const { spool_id, partial } = await up.all("echo_paged", { reply: orders(37) });
    expect([partial, (await up.aggregate(spool_id)).notes]).toEqual([
      undefined,
      [expect.stringContaining("nothing shows")],
    ]);
  });

  test("tries a member that looks like a cursor, and is partial if that leads nowhere", async () => {
    const { partial, calls } = await up.all("echo_paged", {
      reply: { rows: orders(7), state: "b2Zmc2V0OjEwMA==" },
    });
    expect(calls[1].cursor).toBe("b2Zmc2V0OjEwMA==");
    expect(partial).toMatch(/"state" looks like a cursor.*narrower parts for the rest\.$/);
  });

  test("sends a token in an offset back as it is", async () => {
    expect((await up.all("airtable")).calls[1].offset).toBe("tok/100");
  });

  test("falls back to the size that a refusal names, from the caller's too", async () => {
    for (const args of [{}, { limit: 300 }]) {
      const { calls, total_records } = await up.all("boastful", args);
      expect([calls[0].limit, calls[1].limit, total_records]).toEqual([args.limit ?? 500, 100, 250]);
    }
  });

  test("tries 100 a page where the schema states no largest", async () => {
    expect((await up.all("wordpress")).calls[0]).toEqual({ per_page: 100 });
  });

  test.each([0, 1])("makes one table of a file whose lines count from %i", async (base) => {
    const { spool_id, pages } = await up.all("read_file", { count: 2599, base });
    expect(pages).toEqual({ fetched: 3, complete: true });
    expect(await up.totals(spool_id)).toEqual(truth(2599));
    expect((await up.spool("read_file", { count: 2599 })).partial).toMatch(/2600 lines.*all_pages/);
  });

  test("gives the total of a search that refuses deep pages, and does not advise them", async () => {
    const { partial, total_records } = await up.all("search");
    expect(total_records).toBe(200);
    expect(partial).toMatch(/200 of the 2345 records.*Ask in narrower parts for the rest\.$/);
    expect(partial).not.toContain("all_pages");
  });
});

describe("a tool that does not page", () => {
  const frame = orders(200).map(
    ({ amount }, at) => `${`${at}`.padEnd(5)} ${`${at}`.padStart(4)} ${`${amount}`.padStart(7)}`,
  );

  test.each([
    [{ values: rows, isLast: false }, '"isLast" is false'],
    [{ rows, next_cursor: "c2" }, '"next_cursor"'],
    [{ rows, links: { next: "https://shop.example/orders?page=2" } }, '"links.next"'],
    [{ tickets: rows, total: 437 }, "100 of the 437"],
    [{ statements: [{ sql: "SELECT 1", rows, truncated: true }] }, "truncated"],
    [{ items: orders(200), _hint: "Showing 200 of 375 items" }, "200 of 375"],
    [toon({ items: rows, has_more: true }), '"has_more"'],
    [yaml({ items: rows, has_more: true }), '"has_more"'],
    [`$ cat notes\n[Output truncated: showing 1000 of 2600 lines]\n${article(1000)}`, "1000 of 2600"],
    [
      `${article(1000)}\n[Output truncated: showing 1000 of 2600 lines]\nUse grep to find the rest.`,
      "1000 of 2600",
    ],
    [
      `        id  amount\n${frame.join("\n")}\n...    ...     ...\n4999  4999       7\n\n[5000 rows x 2 columns]`,
      "5000 rows",
    ],
  ])("%# is partial, and is not advised to page", async (reply, reason) => {
    const { spool_id, partial } = await up.spool("echo", { reply });
    expect(partial).toContain(reason);
    expect(partial).toMatch(/\. Ask in narrower parts for the rest\.$/);
    expect(await up.json("up_spooler_sql", { sql: `SELECT count(*) FROM ${spool_id}` })).toMatchObject({
      partial,
    });
  });

  test("is partial if it gives as many records as its limit allows", async () => {
    expect((await up.spool("limited", { limit: 150 })).partial).toMatch(/150 records.*a larger limit/);
    expect((await up.spool("limited", {})).partial).toContain("100 records");
    expect((await up.spool("limited", { limit: 200 })).partial).toMatch(/allows\. Ask in narrower/);
    expect((await up.spool("limited", { limit: 150, count: 149 })).partial).toBeUndefined();
  });
});

describe("no mark is given", () => {
  test("to 10 records at a page size of 20", async () => {
    const reply = orders(10).map((order) => ({ ...order, note: article(20) }));
    expect((await up.spool("echo_paged", { reply, limit: 20 })).partial).toBeUndefined();
  });

  test("for a total that counts nested records", async () => {
    const threads = orders(43).map((order) => ({ ...order, replies: orders(2) }));
    const reply = { threads, total: 43 * 3 };
    expect((await up.spool("echo", { reply })).partial).toBeUndefined();
    expect((await up.spool("echo_paged", { reply })).partial).toBeUndefined();
    expect((await up.all("echo_paged", { reply })).partial).toBeUndefined();
  });
});
