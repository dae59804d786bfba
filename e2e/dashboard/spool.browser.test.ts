import { afterAll, expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { flights, movies } from "../support/data-sets.js";
import { built } from "../support/files.js";
import { startService } from "../support/service.js";
import {
  addFilter,
  button,
  cells,
  clipboard,
  eventually,
  open,
  openFacet,
  store,
  total,
} from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());
const spool = await store(service, flights.text(), { source_server: "flights" });
const all = flights.records();

test("sorting, paging and search live in the address, through a reload and back", async () => {
  const page = await open(service, { spool });
  await page.getByLabel("Search records").fill("sfo");
  const found = all.filter(({ origin, destination }) => [origin, destination].includes("SFO"));
  await eventually(() => total(page)).toBe(found.length);
  const delay = page.locator("thead").getByRole("button", { name: "delay" });
  await delay.click();
  await delay.click();
  await button(page, "Next page").click();

  const delays = found.toSorted((a, b) => b.delay - a.delay).map((flight) => String(flight.delay));
  await eventually(() => cells(page, "delay")).toEqual(delays.slice(50, 100));
  await page.reload();
  await eventually(() => cells(page, "delay")).toEqual(delays.slice(50, 100));
  await page.goBack();
  await eventually(() => cells(page, "delay")).toEqual(delays.slice(0, 50));
});

test("a click on a facet or on a histogram's bin filters to as many records as it showed", async () => {
  const page = await open(service, { spool });
  const origins = await openFacet(page, "origin");
  await origins.getByRole("button", { name: "DFW" }).click();
  await origins.getByRole("button", { name: "ORD" }).click();
  const hubs = all.filter(({ origin }) => origin === "DFW" || origin === "ORD");
  await eventually(() => total(page)).toBe(hubs.length);

  const bin = (await openFacet(page, "distance")).getByRole("button").nth(2);
  const numbers = (await bin.getAttribute("aria-label"))?.replaceAll(",", "").match(/[\d.]+/g) ?? [];
  const [from = 0, to = 0, count] = numbers.map(Number);
  await bin.click();
  expect(hubs.filter(({ distance }) => distance >= from && distance < to).length).toBe(count);
  await eventually(() => total(page)).toBe(count);

  await button(page, /^Remove origin/).click();
  await eventually(() => total(page)).toBe(
    all.filter(({ distance }) => distance >= from && distance < to).length,
  );
});

test("the chart groups and measures, and a bar leads to its records", async () => {
  const page = await open(service, { spool });
  await button(page, "Chart").click();
  await page.getByLabel("Group by").fill("destination");
  await page.getByLabel("Measure").focus();
  await page.getByLabel("Measure").selectOption("max");
  await page.getByRole("combobox", { name: "Of" }).fill("delay");
  await page.keyboard.press("Enter");

  const worst = all.reduce((a, b) => (b.delay > a.delay ? b : a));
  await page
    .getByRole("list", { name: "Groups" })
    .getByRole("button", { name: `${worst.destination} ${worst.delay}` })
    .click();
  await eventually(() => total(page)).toBe(
    all.filter(({ destination }) => destination === worst.destination).length,
  );
});

test("a copied tool call runs on an adapter and gives what the page shows", async () => {
  const adapter = await connectAdapter(["run", built("examples/flights.js")], "stdio", {
    env: { SPOOLER_URL: service.url, SPINDL_INSTANCE_PREFIX: "prod" },
  });
  const [{ spool_id }] = (await adapter.json("prod_flights_list_flights")).data.spooled_data;
  const page = await open(service, { spool: spool_id, sort: "delay", order: "desc", size: "25" });
  const runCopied = async () => {
    await button(page, /^Copy as tool call/).click();
    const call = JSON.parse(await clipboard(page));
    return adapter.json(call.name, call.arguments);
  };
  await addFilter(page, "distance", "between", "1000, 1200");
  const chosen = all.filter(({ distance }) => distance >= 1000 && distance <= 1200);
  await eventually(() => total(page)).toBe(chosen.length);
  const { results } = await runCopied();
  expect(results.map((row: { date: string }) => row.date)).toEqual(await cells(page, "date"));

  await button(page, "Chart").click();
  const [top] = (await runCopied()).results;
  expect(top.count).toBe(chosen.filter(({ origin }) => origin === top.origin).length);
});

test("the keyboard alone searches and opens a record's whole JSON", async () => {
  const page = await open(service, { spool: await store(service, movies.text()) });
  await total(page);
  await page.keyboard.press("/");
  await page.keyboard.type("toy story");
  const found = movies.records().filter(({ Title }) => /toy story/i.test(String(Title)));
  await eventually(() => total(page)).toBe(found.length);

  const focused = page.locator("tbody :focus");
  for (let stops = 0; stops < 30 && (await focused.count()) === 0; stops++) await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  expect(JSON.parse(await page.getByRole("dialog").locator("pre").innerText())).toEqual(found[1]);
  await page.keyboard.press("Escape");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  expect(await focused.innerText()).toBe(String(movies.records().indexOf(found[1] as never) + 1));
});

test("a spool is pinned, unpinned and deleted, and its address then says so", async () => {
  const spool_id = await store(service, '[{"a":1},{"a":2}]');
  const expiry = async () => (await service.client.describe({ spool_id })).expires_at;
  const page = await open(service, { spool: spool_id });
  await button(page, "Pin").click();
  await eventually(expiry).toBeNull();
  await button(page, "Unpin").click();
  await eventually(expiry).not.toBeNull();

  await button(page, "Delete").click();
  await button(page, "Delete for good").click();
  await page.getByRole("region", { name: "Spools" }).waitFor();
  await expect(expiry()).rejects.toMatchObject({ code: "SPOOL_NOT_FOUND" });
  await page.goto(`${service.url}/?spool=${spool_id}`);
  expect(await page.getByRole("alert").innerText()).toContain(spool_id);
});

test("a damaged address, a wrong column and an empty answer each leave a way on", async () => {
  const page = await open(service, { spool, filters: '[{"col', size: "-1", offset: "x", sort: "dealy" });
  expect(await page.getByRole("alert").innerText()).toContain("delay");
  await button(page, "Show all records").click();
  await addFilter(page, "origin", "eq", "nowhere");
  await page.getByText("No records match").waitFor();
  await button(page, "origin = nowhere").click();
  await page.getByRole("textbox", { name: "Value" }).fill("SEA");
  await button(page, "Apply").click();
  await eventually(() => total(page)).toBe(all.filter(({ origin }) => origin === "SEA").length);
});

test.each<Record<string, string>>([{}, { spool }, { spool, tab: "chart" }])(
  "%j fits a narrow screen",
  async (params) => {
    const page = await open(service, params, 360);
    await page.locator("td, .groups li").first().waitFor();
    if (params.spool) await button(page, "Add filter").click();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  },
);
