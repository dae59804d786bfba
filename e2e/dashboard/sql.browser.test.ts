import { createSpoolClient } from "@spindl/contracts/client";
import type { Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { flights } from "../support/data-sets.js";
import { startService } from "../support/service.js";
import { button, cells, eventually, exported, headers, open, store, total } from "./dashboard.js";

// The deadline lies beyond any test, so only a cancellation can end an endless statement.
const service = await startService({ SPOOLER_QUERY_SECONDS: "600" });
afterAll(() => service.stop());
const spool = await store(service, flights.text(), { source_server: "flights", label: "year=2001" });
const all = flights.records();

const editor = (page: Page) => page.getByRole("textbox", { name: "Statement" });

async function run(page: Page, sql: string) {
  await editor(page).fill(sql);
  await page.keyboard.press("Control+Enter");
}

test("a spool leads to a first statement, whose successor is paged, shared and exported", async () => {
  const page = await open(service, { spool });
  await page.getByRole("link", { name: "Query with SQL" }).click();
  await eventually(() => page.getByRole("heading", { name: /^20,000 rows/ }).count()).toBe(1);
  expect(await headers(page)).toEqual(Object.keys(all[0] ?? {}));

  await run(page, `SELECT delay * 2 AS twice FROM ${spool} WHERE origin = 'SFO' -- 100% & more`);
  const twice = all.filter(({ origin }) => origin === "SFO").map(({ delay }) => delay * 2);
  await eventually(() => total(page)).toBe(twice.length);
  await button(page, "Next page").click();
  await eventually(() => cells(page, "twice")).toEqual(twice.slice(50, 100).map(String));
  await page.reload();
  await eventually(() => cells(page, "twice")).toEqual(twice.slice(50, 100).map(String));
  expect(JSON.parse(await exported(page, "JSON"))).toEqual(twice.map((each) => ({ twice: each })));

  await page.goBack();
  await page.goBack();
  await eventually(() => editor(page).inputValue()).toMatch(/^SELECT date, delay/);
  await eventually(() => total(page)).toBe(all.length);
});

test("from the top bar, clicks write a statement with names as SQL spells them", async () => {
  const records = [1, 2].map((n) => ({ id: n, ID: n * 10, user: { login: `u${n}` }, order: "<b>x</b>" }));
  const id = await store(service, JSON.stringify(records), { label: "awkward names" });
  const page = await open(service);
  await page.getByRole("link", { name: "SQL", exact: true }).click();
  await page.getByLabel("Find a spool to add").fill("AWKWARD");
  await eventually(() => page.getByRole("list", { name: "Spools to add" }).getByRole("button").count()).toBe(
    1,
  );
  await button(page, /awkward names/).click();
  expect(await editor(page).inputValue()).toBe(`SELECT *\nFROM ${id}`);

  await editor(page).evaluate((area: HTMLTextAreaElement) => area.setSelectionRange(7, 8));
  for (const name of [/^ID_2/, /^"user.login"/, /^"order"/]) {
    await button(page, name).click();
    await page.keyboard.type(", ");
  }
  await page.keyboard.type("9007199254740993 AS ID_2");
  await page.keyboard.press("Control+Enter");
  await eventually(() => page.locator("tbody tr").last().locator("td").allTextContents()).toEqual([
    "20",
    "u2",
    "<b>x</b>",
    "9007199254740993",
  ]);
  await button(page, "Open row 2").click();
  expect(await page.locator("dialog pre").innerText()).toMatch(/"ID_2": 20,.*"ID_2": 9007199254740993/s);
});

test("an error has its suggestion, and an answer its notes and marks", async () => {
  const page = await open(service, { sql: `SELECT dealy FROM ${spool}` });
  expect(await page.getByRole("alert").innerText()).toMatch(/dealy.*delay/s);
  await run(page, `SELECT * FROM ${spool} WHERE origin = 'sfo'`);
  await page.getByText("No rows").waitFor();
  expect(await page.getByRole("note").innerText()).toContain("SFO");

  const part = await store(service, '[{"a":1},{"a":2}]', { partial: "This is page 1 of 9." });
  await run(page, `SELECT sum(a) AS sum FROM ${part}`);
  await eventually(() => cells(page, "sum")).toEqual(["3"]);
  expect(await page.getByRole("note").innerText()).toContain("This is page 1 of 9.");
});

test("stopping a statement frees its worker, and it stays stopped", async () => {
  const page = await open(service, { sql: "SELECT 1 AS one" });
  await eventually(() => cells(page, "one")).toEqual(["1"]);
  // More than the service has workers, so that the last statement would wait behind them.
  for (let turn = 0; turn < 9; turn++) {
    const sent = page.waitForRequest(/trpc\/sql/);
    await run(
      page,
      `WITH RECURSIVE n(i) AS (SELECT ${turn} UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n`,
    );
    await sent;
    await button(page, "Stop").waitFor();
    await (turn % 2 ? page.keyboard.press("Escape") : button(page, "Stop").click());
    await page.getByText("Stopped").waitFor();
  }
  await page.evaluate(() => dispatchEvent(new Event("visibilitychange")));
  await page.getByText("Stopped").waitFor();
  await run(page, "SELECT 2 AS two");
  await eventually(() => cells(page, "two")).toEqual(["2"]);
});

test("a statement too long for a request line survives a reload", async () => {
  const page = await open(service, { sql: "" });
  await run(page, `SELECT length('${"é".repeat(20_000)}') AS chars`);
  await eventually(() => cells(page, "chars")).toEqual(["20000"]);
  await page.reload();
  await eventually(() => cells(page, "chars")).toEqual(["20000"]);
});

test("the activity leads to models' statements, and does not run one that it has only in part", async () => {
  const model = (via: string) => createSpoolClient({ url: service.url, via });
  const sql = `SELECT count(*) AS late FROM ${spool} WHERE delay > 60`;
  await model("asked").sql({ sql });
  await model("saved").save({ sql });
  for await (const _ of model("exported").export({ sql }));
  await model("long").sql({ sql: `${sql} /* ${"x".repeat(5000)} */ AND origin = 'SFO'` });

  const page = await open(service);
  for (const name of ["asked", "saved", "exported"]) {
    const link = page.getByRole("link", { name, exact: true });
    expect(await page.getByRole("listitem").filter({ has: link }).locator("code").innerText()).toBe(sql);
    await link.click();
    await eventually(() => cells(page, "late")).toEqual([
      String(all.filter(({ delay }) => delay > 60).length),
    ]);
    await page.goBack();
  }
  await page.getByRole("link", { name: "long", exact: true }).click();
  expect(await page.getByRole("note").innerText()).toContain("was not run");
  await page.getByText("One read-only SQLite SELECT").waitFor();
});
