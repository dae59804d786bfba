import type { Locator, Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { startService } from "../support/service.js";
import { addFilter, button, cells, eventually, open, openFacet, store, total } from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());

const orders = times(600, (i) => ({
  price: i % 50 === 7 ? null : i * 5,
  time: new Date(Date.UTC(2023, 10, 20) + i * 7 * 3_600_000),
  paid: i % 10 === 0 ? null : i % 3 === 0,
  tags: i % 4 === 0 ? ["gift", "gift", "rush"] : ["plain"],
}));
const written = orders.map(({ price, time, paid, tags }, i) => ({
  price: price === null ? "N/A" : `$${price.toLocaleString("en")}.00`,
  time: time.toUTCString(),
  paid: paid === null ? "-" : i % 2 ? String(paid) : String(paid).toUpperCase(),
  tags,
  until: i % 5 === 0 ? "9999-12-31" : time.toISOString().slice(0, 10),
}));
const spool = await store(service, JSON.stringify(written));
const count = (holds: (order: (typeof orders)[number]) => unknown) => orders.filter(holds).length;

/** Clicks a bar that must show this count, and expects as many records. */
async function follow(page: Page, facet: Locator, label: string, records: number) {
  await facet.getByRole("button", { name: `${label} ${records}`, exact: true }).click();
  await eventually(() => total(page)).toBe(records);
}

test("amounts are aligned, binned and measured as numbers with their unit", async () => {
  const page = await open(service, { spool });
  const prices = await openFacet(page, "price");
  await prices.getByText("Read as numbers in $. N/A counts as null.").waitFor();
  await eventually(() => page.locator("td.number.faint").allTextContents()).toEqual(["N/A"]);

  // The bin was counted within this bound, which lies inside it.
  await addFilter(page, "price", "gt", "$1,050");
  await follow(
    page,
    prices,
    "$1,000 to $1,100:",
    count(({ price }) => price && price > 1050 && price < 1100),
  );

  await page.goto(`${service.url}/?spool=${spool}&tab=chart&group=paid&measure=sum&of=price`);
  const unknown = orders.reduce((sum, { paid, price }) => sum + (paid === null ? (price ?? 0) : 0), 0);
  await button(page, `null or - $${unknown.toLocaleString("en")}`).click();
  await eventually(() => total(page)).toBe(count(({ paid }) => paid === null));
  await button(page, /^Columns/).click();
  expect(await page.locator(".choices small").allTextContents()).toEqual([
    "integer, $",
    "time",
    "boolean",
    "array",
    "date",
  ]);
});

test("written times are binned by month, day and hour, and each bin gives the records that it counts", async () => {
  const page = await open(service, { spool });
  const facet = await openFacet(page, "time");
  for (const bin of ["2024-02", "2024-02-29"]) {
    await follow(
      page,
      facet,
      `${bin}:`,
      count(({ time }) => time.toISOString().startsWith(bin)),
    );
  }
  const last = orders.findLast(({ time }) => time.toISOString().startsWith("2024-02-29"))?.time;
  await follow(page, facet, `2024-02-29 ${last?.toISOString().slice(11, 16)}:`, 1);
  expect(await cells(page, "time")).toEqual([last?.toUTCString()]);
  expect(await page.locator(".chip").count()).toBeLessThanOrEqual(2);
});

test("a date that stands for never has a bin too", async () => {
  const page = await open(service, { spool });
  await follow(page, await openFacet(page, "until"), "9800 to 9999:", orders.length / 5);
});

test("values that are no dates are in no bin", async () => {
  const strays = ["never", "2024", 31_536_000];
  const due = times(600, (i) => ({ due: strays[i % 10] ?? `${2020 + (i % 10)}-06-${10 + (i % 19)}` }));
  const page = await open(service, { spool: await store(service, JSON.stringify(due)) });
  const facet = await openFacet(page, "due");
  await facet.getByText("420 dates").waitFor();
  await follow(page, facet, "2024:", 60);
});

test("a value's count is that of its records, however it is spelled or repeated", async () => {
  const page = await open(service, { spool });
  const paid = await openFacet(page, "paid");
  await follow(
    page,
    paid,
    "null or -",
    count((order) => order.paid === null),
  );
  await follow(
    page,
    paid,
    "TRUE",
    count((order) => order.paid),
  );
  const tags = await openFacet(page, "tags");
  await follow(
    page,
    tags,
    "gift",
    count((order) => order.paid && order.tags.includes("gift")),
  );

  await page.getByLabel("Match").selectOption("any");
  await eventually(() => tags.getByRole("button", { disabled: false }).count()).toBe(0);
  await page.getByText("choose “match all”").waitFor();
});

test("an amount with a decimal comma is found in all its spellings", async () => {
  const amounts = ["1.234", "1234", "1.234,00", "1,234", "2,5", "2,50", "7,25"];
  const page = await open(service, {
    spool: await store(service, JSON.stringify(amounts.map((amount) => ({ amount })))),
  });
  await follow(page, await openFacet(page, "amount"), "1.234", 3);
  expect(await cells(page, "amount")).toEqual(amounts.slice(0, 3));
  await button(page, /^Remove amount/).click();
  await addFilter(page, "amount", "lt", "1.000");
  await eventually(() => cells(page, "amount")).toEqual(amounts.slice(3));
});

test("doubts and the reason for a partial result stand wherever its data does", async () => {
  const partial = "This is page 1 of 9. Call again with all_pages.";
  const days = times(9, (i) => ({ day: `0${i + 1}/02/2024`, city: i % 2 ? "Oslo" : "Rome" }));
  const id = await store(service, JSON.stringify(days), { partial, label: "calendar=Work état=ouvert" });
  const [doubt = "no doubt"] = (await service.client.describe({ spool_id: id })).notes;

  const page = await open(service);
  await page.getByLabel("Search spools").fill("ÉTAT work");
  await eventually(() => page.locator(".spool-list .label").allTextContents()).toEqual([
    "calendar=Work état=ouvert",
  ]);
  await eventually(() => page.locator(".spool-list tbody tr").count()).toBe(1);
  await page.reload();
  await eventually(() => page.locator(".spool-list tbody tr").count()).toBe(1);
  for (const list of [".spool-list", ".activity"]) await page.locator(list).getByTitle(partial).waitFor();

  await page.locator(".spool-list").getByRole("link").click();
  await addFilter(page, "city", "eq", "oslo");
  await page.locator(".results").getByRole("note").getByText(/Oslo/).waitFor();
  await button(page, "Show all records").click();
  await total(page);
  expect(await page.getByRole("note").locator("p").allInnerTexts()).toEqual([`Partial. ${partial}`, doubt]);
  for (const opener of ["Export", "Open record 1"]) {
    await button(page, opener).click();
    await page.getByRole("dialog").getByText(partial).waitFor();
    await page.keyboard.press("Escape");
  }
});
