import { createSpoolClient } from "@spindl/contracts/client";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { newToken, serving } from "../service/support.js";
import { startLine } from "../support/client.js";
import { flights, movies } from "../support/data-sets.js";
import { spindl } from "../support/processes.js";
import { addFilter, button, eventually, exported, open, store, total } from "./dashboard.js";

const SOURCE = { source_server: "flights", source_tool: "list_flights" };
const SMALL = '[{"a":1},{"a":2}]';

test("a new spool appears live, and is filtered and exported", async () => {
  const service = await serving();
  const page = await open(service);
  await page.getByText("No spools yet").waitFor();
  await page.getByText("live", { exact: true }).waitFor();

  await store(service, flights.text(), SOURCE);
  await page.getByRole("link", { name: "Spooled flights / list_flights" }).waitFor();
  await page.getByRole("region", { name: "Spools" }).getByRole("link").click();
  await eventually(() => total(page)).toBe(20_000);
  expect(await page.title()).toContain("flights / list_flights");

  await addFilter(page, "origin", "in", "SFO, SEA");
  await addFilter(page, "delay", "gt", "60");
  const late = flights.records().filter(({ origin, delay }) => ["SFO", "SEA"].includes(origin) && delay > 60);
  await eventually(() => total(page)).toBe(late.length);
  expect(JSON.parse(await exported(page, "JSON"))).toEqual(late);
  const csv = Papa.parse(await exported(page, "CSV"), {
    header: true,
    dynamicTyping: true,
    skipEmptyLines: true,
  });
  expect(csv.data).toEqual(late);
});

test("the overview shows usage, narrows to a source, and leads from a model's query to its answer", async () => {
  const service = await serving();
  await store(service, flights.text(), { ...SOURCE, tokens: 700_000, max_inline_tokens: 2000 });
  const spool_id = await store(service, movies.text(), { source_server: "films", source_tool: "list" });
  const page = await open(service);
  await page.getByText("23,201 records").waitFor();
  const saved = (await service.client.usage()).by_hour[0]?.tokens_saved ?? 0;
  expect(saved).toBeGreaterThan(600_000);
  await button(page, new RegExp(`${saved.toLocaleString("en")} tokens saved`)).waitFor();

  await button(page, /^films \/ list/).click();
  await eventually(() => page.locator(".spool-list td.name").allInnerTexts()).toEqual(["films / list"]);

  const model = createSpoolClient({ url: service.url, via: "films_spooler_query" });
  await model.query({ spool_id, filters: [{ column: "IMDB Rating", operator: "gte", value: 8.5 }] });
  await page.getByText("where IMDB Rating ≥ 8.5").waitFor();
  await service.client.distinct({ spool_id, column: "Director" });
  await page.getByLabel("All clients").check();
  await page.getByRole("link", { name: "distinct" }).waitFor();
  await page.getByLabel("All clients").uncheck();
  await page.getByRole("link", { name: "distinct" }).waitFor({ state: "detached" });
  await page.getByRole("link", { name: "films_spooler_query" }).click();
  await eventually(() => total(page)).toBe(
    movies.records().filter((movie) => (movie["IMDB Rating"] ?? 0) >= 8.5).length,
  );
});

test("the overview catches up after a lost connection", async () => {
  const service = await serving();
  const line = await startLine(service.url);
  const page = await open(line);
  await page.getByText("live", { exact: true }).waitFor();
  line.setDown(true);
  await page
    .getByText(/^connecting$|Cannot reach/)
    .first()
    .waitFor();
  await store(service, SMALL, SOURCE);
  line.setDown(false);
  await page.getByRole("link", { name: "Spooled flights / list_flights" }).waitFor();
});

test("a token is asked for; a read-only one gets no write actions; a revoked one is asked for again", async () => {
  const service = await serving({ SPOOLER_TOKEN: "the-first-admin-token-0123456789abcdef" });
  const reader = await newToken(service.env, "reader", "read");
  const page = await open(service, { spool: await store(service, SMALL) });
  const signIn = async (token: string) => {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  };
  await signIn("wrong");
  await page.getByRole("alert").waitFor();

  await signIn(reader);
  await eventually(() => total(page)).toBe(2);
  await page.reload();
  expect(await exported(page, "JSON Lines")).toBe('{"a":1}\n{"a":2}\n');
  expect(await button(page, /^(Pin|Delete)$/).count()).toBe(0);
  expect(page.url()).not.toContain(reader);

  await spindl(["token", "revoke", "reader"], service.env);
  await button(page, "a").click();
  await signIn(service.env.SPOOLER_TOKEN ?? "");
  await button(page, "Delete").waitFor();
  await button(page, "Sign out").click();
  await page.reload();
  await page.getByLabel("Token").waitFor();
});

test("the theme follows the system until it is switched", async () => {
  const page = await open(await serving());
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  expect(await isDark()).toBe(false);
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await isDark()).toBe(true);
  await button(page, "Light or dark").click();
  await page.reload();
  await eventually(isDark).toBe(false);
});
