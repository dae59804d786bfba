import { createSpoolClient } from "@spindl/contracts/client";
import { build } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { serving } from "../service/support.js";
import { startStranger } from "../support/client.js";
import { cities, countries } from "../support/data-sets.js";
import { built } from "../support/files.js";
import { startService } from "../support/service.js";
import {
  addFilter,
  button,
  cells,
  eventually,
  headers,
  newPage,
  open,
  openFacet,
  store,
  total,
} from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());

test("HTML in a cell, a key or a name stays text in every view", async () => {
  const html = '<img id="injected" src="x" onerror="document.title=1">';
  const records = Array.from({ length: 9 }, (_, index) => ({
    [html]: index % 2 ? html : "</td><script>1</script>",
  }));
  const spool_id = await store(service, JSON.stringify(records), { source_server: html, description: html });
  await createSpoolClient({ url: service.url, via: html }).query({ spool_id, search: html });

  const page = await open(service);
  const showsAsText = async (selector: string) => {
    await page.locator(selector).getByText(html).first().waitFor();
    expect(await page.locator("#injected, main script").count()).toBe(0);
  };
  for (const part of [".sources", ".activity a", ".activity p", ".spool-list"]) await showsAsText(part);
  await page.locator(".spool-list").getByText(html).click();
  for (const part of ["h1", "thead", "tbody", ".facet summary", ".facet .bar-list"]) await showsAsText(part);
  await button(page, "Open record 2").click();
  expect(JSON.parse(await page.locator("dialog pre").innerText())).toEqual(records[1]);
  await button(page, "Close").click();
  await button(page, "Chart").click();
  await showsAsText(".groups");
  await page.locator(".groups").getByText(html).click();
  await showsAsText(".chip");
  await eventually(() => total(page)).toBe(4);
});

test("odd keys, big integers and digits that are text all stay exact", async () => {
  const text = `[{"":1,"__proto__":"p","a.b":1,"zip":"00501","id":9007199254740993},
    {"":2,"constructor":"c","zip":"501","id":9007199254740992}]`;
  const page = await open(service, { spool: await store(service, text) });
  await eventually(() => cells(page, "__proto__")).toEqual(["p", "null"]);
  expect(await cells(page, "constructor")).toEqual(["null", "c"]);
  await button(page, '""').click();
  await button(page, /^""/).click();
  await eventually(() => cells(page, '""')).toEqual(["2", "1"]);

  await addFilter(page, "id", "eq", "9007199254740993");
  await page.reload();
  await eventually(() => cells(page, "id")).toEqual(["9007199254740993"]);
  await button(page, /^Remove id/).click();
  await addFilter(page, "zip", "eq", "501");
  await eventually(() => cells(page, "zip")).toEqual(["501"]);
});

test("a record of megabytes is cut in the table and can be read whole", async () => {
  const body = `${"word ".repeat(250_000)}the end`;
  const page = await open(service, {
    spool: await store(service, JSON.stringify([{ body }, { body: "short" }])),
  });
  await eventually(async () => (await cells(page, "body"))[0]?.length).toBe(201);
  await button(page, "Open record 1").click();
  await button(page, "Copy JSON").click();
  expect(await page.evaluate(async () => JSON.parse(await navigator.clipboard.readText()).body.length)).toBe(
    body.length,
  );
  await button(page, /^Show more/).waitFor();
});

// What keeps a page quick is that it draws a bounded number of elements, however large the spool.
const MAX_ELEMENTS = 2500;

test("171,075 rows are paged, sorted and searched on the service", async () => {
  const page = await open(service, { spool: await store(service, cities.text()) });
  await button(page, "Last page").click();
  await eventually(() => cells(page, "name")).toEqual(
    cities
      .records()
      .slice(171_050)
      .map(({ name }) => name),
  );
  await page.locator("thead").getByRole("button", { name: "lat" }).click();
  const southmost = cities.records().reduce((a, b) => (Number(b.lat) < Number(a.lat) ? b : a));
  await eventually(async () => (await cells(page, "name"))[0]).toBe(southmost.name);
  expect(await page.locator("*").count()).toBeLessThan(MAX_ELEMENTS);
  await page.getByLabel("Search records").fill("évora");
  await eventually(() => total(page)).toBe(cities.records().filter(({ name }) => /évora/i.test(name)).length);
});

test("of more than 850 columns a few are shown, and any can be chosen or faceted", async () => {
  const page = await open(service, { spool: await store(service, countries.text()) });
  await eventually(() => headers(page)).toEqual(expect.arrayContaining(["name.common", "region", "area"]));
  await button(page, /^Columns/).click();
  expect(await page.locator("*").count()).toBeLessThan(MAX_ELEMENTS);
  await page.getByLabel("Find a column to show").fill("jpn");
  await page.getByRole("checkbox", { name: "translations.jpn.common" }).check();
  const names = countries.records().map((country) => country.translations.jpn.common);
  await eventually(() => cells(page, "translations.jpn.common")).toEqual(names.slice(0, 50));

  await (await openFacet(page, "borders")).getByRole("button", { name: "CHN" }).click();
  await eventually(() => total(page)).toBe(
    countries.records().filter(({ borders }) => borders.includes("CHN")).length,
  );
});

test("a column beyond the first thousand is found too", async () => {
  const record = Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`key${index}`, index]));
  const page = await open(service, { spool: await store(service, JSON.stringify([record, record])) });
  await button(page, "Columns 20/3000").click();
  await page.getByLabel("Find a column to show").fill("key2999");
  await button(page, "Only key2999").click();
  await eventually(() => cells(page, "key2999")).toEqual(["2999", "2999"]);
});

test("the client uploads, reads and exports from a page of another, allowed origin", async () => {
  const { outputFiles } = await build({
    entryPoints: [built("client.js")],
    bundle: true,
    globalName: "spindl",
    write: false,
  });
  const site = await startStranger((_, response) => response.end("A page of one's own"));
  const token = "a-token-for-another-origin-0123456789";
  const { url } = await serving({ SPOOLER_TOKEN: token, SPOOLER_ALLOWED_ORIGINS: site.url });
  const page = await newPage();
  await page.goto(site.url);
  await page.addScriptTag({ content: outputFiles[0]?.text });
  const seen = await page.evaluate(`(async () => {
    const client = spindl.createSpoolClient(${JSON.stringify({ url, token })});
    const seen = [];
    for (const body of ['[{"n":18446744073709551615},{"n":1}]', new TextEncoder().encode('[{"n":"é"},{"n":2}]')]) {
      const [{ spool_id }] = (await client.create({}, body)).spools;
      for await (const row of client.rows({ spool_id })) seen.push(row.n);
    }
    for await (const { spool_id } of client.events({ recent: 1 })) {
      for await (const chunk of client.export({ spool_id, format: "jsonl" })) seen.push(new TextDecoder().decode(chunk));
      return seen;
    }
  })()`);
  expect(seen).toEqual([18446744073709551615n, 1, "é", 2, '{"n":"é"}\n{"n":2}\n']);
});
