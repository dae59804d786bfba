import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import type { Json } from "../support/adapter.js";
import { scratchFolder } from "../support/processes.js";
import { article, orders } from "./fixtures/orders.mjs";
import { type Paged, truth, wrapPaged } from "./support.js";

const CONVENTIONS = (
  "relay numbered capped from_zero fussy notion google jira_cloud jira_server stripe nested linked slack " +
  "grafana markdown prose blocks structured yaml columns guarded " +
  "log_events airtable asana two_connections boastful wordpress"
).split(" ");

/** The arguments that a `partial` sentence ends with. */
const continuation = (partial: string) =>
  JSON.parse(/\{.*\}/.exec(partial.split("To continue")[1] ?? "")?.[0] ?? "");

let up: Paged;
beforeAll(async () => {
  up = await wrapPaged({}, { env: { SPOOLER_EXPORT_DIR: scratchFolder() } });
});

describe.each(CONVENTIONS)("%s", (tool) => {
  // A full last page, a last page with one record, and a single short page.
  test.each([200, 201, 3])("gives all of %i records", async (count) => {
    const { spool_id, pages, partial } = await up.all(tool, { count });
    expect([pages.complete, partial]).toEqual([true, undefined]);
    expect(await up.totals(spool_id)).toEqual(truth(count));
  });

  test("gives an empty spool where there are no records", async () => {
    const { total_records, pages } = await up.all(tool, { count: 0 });
    expect([total_records, pages.complete]).toEqual([0, true]);
  });
});

test("the upstream gets the largest page size, unless the caller set one, and never all_pages", async () => {
  const largest = await up.all("numbered");
  // The third page is short, which does not show it to be the last.
  expect(largest.calls).toEqual([undefined, 2, 3, 4].map((page) => ({ perPage: 100, page })));
  expect(largest.pages).toEqual({ fetched: 3, complete: true });
  expect((await up.all("numbered", { perPage: 60 })).pages.fetched).toBe(5);
  await up.call("up_numbered", { all_pages: false });
  expect(await up.json("up_calls")).toEqual([{}]);
  expect((await up.json("up_numbered", { all_pages: 7 })).error.error_code).toBe("VALIDATION_ERROR");
});

test("a later page's number keeps its meaning, and answers say that earlier pages are missing", async () => {
  const { spool_id, total_records } = await up.all("numbered", { page: 3 });
  expect(total_records).toBe(250 - 60);
  expect((await up.aggregate(spool_id)).notes.join()).toContain("pages before");
});

test("each page's original text can be read back", async () => {
  const { spool_id, calls } = await up.all("notion", { count: 120 });
  const pages = calls.map((_: Json, at: number) => ({
    results: orders(120).slice(at * 100, at * 100 + 100),
    has_more: at === 0,
    next_cursor: calls[at + 1]?.start_cursor ?? null,
  }));
  expect(await up.original(spool_id)).toBe(pages.map((page: Json) => JSON.stringify(page)).join("\n"));
});

test.each(["slack", "markdown"])(
  "%s: a column has one type, though the first page looks numeric",
  async (tool) => {
    const { spool_id } = await up.all(tool);
    const { results } = await up.json("up_spooler_query", { spool_id, columns: ["postcode"], page_size: 1 });
    expect(results[0].postcode).toBe("10000");
  },
);

test("pieces of a text become one table of lines, numbered as in the original", async () => {
  const { spool_id, pages } = await up.all("fetch", { count: 1500 });
  expect(pages).toEqual({ fetched: Math.ceil(article(1500).length / 20_000), complete: true });
  const { results, notes } = await up.json("up_spooler_query", { spool_id, search: "Sentence 1500 " });
  const original = await up.original(spool_id);
  expect(original.split("\n")[results[0].line - 1]).toBe(results[0].text);
  expect(original.replace(/\n\n<error>.*\n/g, "")).toBe(article(1500));
  expect(notes.join()).toContain("a line may be split");
});

test("long ids keep every digit, and an untrusted page marks the spool", async () => {
  const { calls, total_records } = await up.all("long_ids");
  expect(calls.at(-1)).toEqual({ starting_after: String(2n ** 63n + 4n) });
  expect(total_records).toBe(6);
  expect((await up.aggregate((await up.all("guarded")).spool_id)).untrusted).toBeDefined();
});

describe("a server that gets it wrong", () => {
  test.each([
    ["stuck", 200, "did not advance"],
    ["repeat", 100, "repeated a page"],
    ["short", 250, "gave 250 of the 1000"],
    ["lost", 200, "not where the next page begins"],
  ])("%s ends with what was fetched, and every answer says so", async (fault, count, reason) => {
    const { spool_id, pages, partial } = await up.all("faulty", { fault });
    expect(pages.complete).toBe(false);
    expect(partial).toContain(reason);
    expect(await up.aggregate(spool_id)).toMatchObject({ partial, results: [truth(count)] });
  });

  test.each([
    ["error", "database is down"],
    ["refuse", "database is down"],
    ["quietError", "database is down"],
    ["html", "database is down"],
    ["longLimit", "wait 3600 s"],
  ])("%s midway keeps the pages so far, and tells how to continue", async (fault, reason) => {
    const { spool_id, pages, partial } = await up.all("faulty", { fault });
    expect(pages).toEqual({ fetched: 2, complete: false });
    expect(partial).toContain(reason);
    expect(await up.totals(spool_id)).toEqual(truth(200));
    const rest = await up.spool("faulty", continuation(partial));
    expect([rest.total_records, rest.sample_records[0].id, rest.pages.complete]).toEqual([
      50,
      "ord_201",
      true,
    ]);
  });

  test.each(["limitInProse", "limitInJson", "gap", "overlap"])("%s costs no record", async (fault) => {
    const { spool_id, pages } = await up.all("faulty", { fault });
    expect(pages.complete).toBe(true);
    expect(await up.totals(spool_id)).toEqual(truth(250));
  });

  test("SQL answers and saved statements repeat partial", async () => {
    const { spool_id, partial } = await up.all("faulty", { fault: "stuck" });
    const sql = `SELECT count(*) FROM ${spool_id}`;
    expect(await up.json("up_spooler_sql", { sql })).toMatchObject({ rows: [[200]], partial });
    expect((await up.json("up_spooler_save", { sql, as: "spool" })).data._spooler_meta.partial).toBe(partial);
    expect((await up.json("up_spooler_save", { sql, as: "csv" })).partial).toBe(partial);
  });

  test("an error on the first page is the reply", async () => {
    expect(await up.call("up_faulty", { fault: "firstError", all_pages: true })).toMatchObject({
      isError: true,
      content: [{ text: "No such shop." }],
    });
  });

  test("a page that is smaller than was asked for costs no record, in YAML too", async () => {
    const { spool_id, pages } = await up.all("yaml", { cap: 40 });
    expect(pages.complete).toBe(true);
    expect(await up.totals(spool_id)).toEqual(truth(250));
  });
});

test("it reports progress, and stops when cancelled", async () => {
  const cancel = new AbortController();
  const seen: number[] = [];
  const onprogress = ({ progress }: Json) => seen.push(progress) === 2 && cancel.abort();
  const args = { fault: "slow", count: 10_000, all_pages: true };
  await expect(up.call("up_faulty", args, { onprogress, signal: cancel.signal })).rejects.toThrow();
  expect(seen[1]).toBeGreaterThan(seen[0]);
  await up.call("up_calls");
  await sleep(400);
  // One call may have been on its way.
  expect((await up.json("up_calls")).length).toBeLessThanOrEqual(1);
});

describe("with limits and a config", () => {
  const questions: Json[] = [];
  let limited: Paged;
  beforeAll(async () => {
    const tools = {
      odd_names: { pages: { argument: "bookmark", next: "state.resume", records: "found.orders" } },
      notion: { approval: true },
      stripe: { pages: { maxPages: 2 } },
      relay: { pages: false },
      google: { spool: false },
      sync: { pages: true },
    };
    const env = { SPINDL_MAX_PAGES: "4", SPINDL_PAGING_SECONDS: "3" };
    const answer = (question: Json) => questions.push(question) && { action: "accept", content: {} };
    limited = await wrapPaged({ tools }, { env, answer, era: "modern" });
    // The service starts now, and not within the time limit.
    await limited.all("nested", { count: 1 });
  });

  test("only tools that page and do no harm have the argument", async () => {
    const flags = async ({ client }: Paged) =>
      Object.fromEntries(
        (await client.listTools()).tools.map(({ name, inputSchema }: Json) => [
          name.slice(3),
          Object.keys(inputSchema.properties ?? {})
            .filter((key) => key.endsWith("all_pages"))
            .join(),
        ]),
      );
    const none = { purge: "", echo: "", spooler_query: "" };
    expect(await flags(up)).toMatchObject({
      ...none,
      sync: "",
      odd_names: "",
      own_flag: "all_pages,spindl_all_pages",
    });
    expect(await flags(limited)).toMatchObject({ ...none, sync: "all_pages", relay: "", google: "" });
    const { calls } = await up.spool("own_flag", { all_pages: "theirs", spindl_all_pages: true });
    expect(calls[0]).toEqual({ all_pages: "theirs" });
  });

  test("the config states a convention", async () => {
    expect(await limited.totals((await limited.all("odd_names")).spool_id)).toEqual(truth(250));
  });

  test("approval is asked once", async () => {
    expect((await limited.all("notion")).pages).toEqual({ fetched: 3, complete: true });
    expect(questions).toHaveLength(1);
  });

  test("the page limit ends it, unless the last page is the limit's", async () => {
    const { total_records, partial } = await limited.all("numbered", { count: 650 });
    expect([total_records, continuation(partial)]).toEqual([400, { perPage: 100, page: 5, all_pages: true }]);
    expect((await limited.all("stripe")).partial).toContain("limit of 2 pages");
    expect((await limited.all("stripe", { count: 200 })).pages.complete).toBe(true);
  });

  test("a long cursor is given whole", async () => {
    const { continue_with } = await limited.all("faulty", { fault: "longCursor", count: 500 });
    expect(continue_with.cursor).toHaveLength(900);
  });

  test("the time limit ends it, even during a page", async () => {
    const { total_records, partial } = await limited.all("faulty", { fault: "hang" });
    expect(total_records).toBe(200);
    expect(partial).toMatch(/time limit of 3 s.*"cursor"/);
  });
});
