import type { Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { startService } from "../support/service.js";
import { grep, logEntries, logLines } from "../support/texts.js";
import { button, cells, clipboard, eventually, open, store, total } from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());

const manual = times(120, (chapter) => [
  `## Chapter ${chapter}`,
  "",
  `The timeout of part ${chapter} is <img id="injected" src="x"> and [a link](javascript:1).`,
  ...times(8, (line) => `    Sentence ${line} goes on about nothing.`),
]).flat();
const document = await store(service, manual.join("\n"), { format: "text" });
const log = await store(service, logLines.join("\n"));

/** The lines on the page, as `grep -n` would print them. */
const printed = (page: Page) =>
  page.locator(".lines li").evaluateAll((lines) =>
    lines.flatMap((line) => {
      const [number, text] = [...line.children].map((child) => child.textContent);
      const row = `${number}${line.querySelector("mark") ? ":" : "-"}${text}`;
      return line.matches(".after-gap") ? ["--", row] : [row];
    }),
  );
const numbered = manual.map((line, index) => `${index + 1}-${line}`);
const chosenLine = (page: Page) => page.locator(".lines [aria-current] .line-text");

async function isInView(page: Page) {
  const box = await chosenLine(page).boundingBox();
  return box !== null && box.y > 0 && box.y < 800;
}

test("a document is read as numbered text, by its pages and by its outline", async () => {
  const page = await open(service, { spool: document });
  await eventually(() => printed(page)).toEqual(numbered.slice(0, 500));
  expect(await page.locator("#injected, .line-text a").count()).toBe(0);
  await button(page, "Next page").click();
  await eventually(() => printed(page)).toEqual(numbered.slice(500, 1000));

  await page.getByRole("link", { name: /^Chapter 117/ }).focus();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await eventually(() => chosenLine(page).textContent()).toBe("## Chapter 118");
  await page.reload();
  await eventually(() => isInView(page)).toBe(true);
});

test("a search shows what grep does, and a match leads to its place", async () => {
  const page = await open(service, { spool: document });
  await page.getByLabel("Search the text").fill("OF PART 1");
  await eventually(() => printed(page)).toEqual(grep(manual, "of part 1", 2));
  expect(await page.locator("mark").first().textContent()).toBe("of part 1");
  await page.getByLabel("Lines around a match").selectOption("5");
  await eventually(() => printed(page)).toEqual(grep(manual, "of part 1", 5));
  await button(page, /^Copy as tool call/).click();
  expect(JSON.parse(await clipboard(page))).toEqual({
    name: "spooler_read",
    arguments: { spool_id: document, search: "OF PART 1", context: 5 },
  });

  await page.getByLabel("Search the text").fill("timeout");
  await eventually(() => total(page)).toBe(120);
  await button(page, "Last page").click();
  await eventually(() => page.locator("mark").count()).toBe(20);
  const line = manual.findLastIndex((text) => text.includes("timeout"));
  await page.getByRole("link", { name: `Line ${line + 1}` }).click();
  await eventually(() => total(page)).toBe(manual.length);
  expect(await chosenLine(page).textContent()).toBe(manual[line]);
  await eventually(() => page.locator(".lines :focus").textContent()).toBe(String(line + 1));
  expect(await isInView(page)).toBe(true);

  await page.getByLabel("Search the text").fill("timeouts 77");
  await page.getByRole("note").getByText("No line has this exact text").waitFor();
  await page.getByText("The timeout of part 77 ").waitFor();
});

test("a line after very long ones is reached, and a long one opens whole", async () => {
  const long = `${"lorem ipsum ".repeat(20_000)}the end`;
  const spool = await store(service, ["first", long, long, "wanted"].join("\n"), { format: "text" });
  const page = await open(service, { spool, line: "4" });
  await eventually(() => chosenLine(page).textContent()).toBe("wanted");
  await page.goto(`${service.url}/?spool=${spool}&line=2`);
  await button(page, /^\+[\d,]+ characters/).click();
  await button(page, "Copy JSON").click();
  expect(JSON.parse(await clipboard(page)).text).toBe(long);
});

test("a log opens with its levels, patterns and hours as facets", async () => {
  const page = await open(service, { spool: log });
  const errors = logEntries.filter(({ level }) => level === "ERROR");
  await button(page, `payment <*> was refused ${errors.length}`).click();
  await eventually(() => cells(page, "level")).toEqual(errors.map(() => "ERROR"));
  const atNine = errors.filter(({ time }) => time.includes("T09"));
  await button(page, `2024-01-31 09:00: ${atNine.length}`).click();
  await eventually(() => total(page)).toBe(atNine.length);

  await page.goto(`${service.url}/?spool=${log}`);
  await button(page, "FATAL 1").click();
  const line = logLines.findIndex((text) => text.includes("FATAL"));
  await eventually(() => cells(page, "text")).toEqual([logLines[line]]);
  await button(page, `Open record ${line + 1}`).click();
  await page.getByRole("link", { name: "Show in the text" }).click();
  await eventually(() => chosenLine(page).textContent()).toBe(logLines[line]);
  await page
    .getByRole("list", { name: "Errors and warnings" })
    .getByText(/ERROR payment/)
    .click();
  await eventually(() => chosenLine(page).textContent()).toBe(
    logLines.find((text) => text.includes("ERROR")),
  );
});

test.each<Record<string, string>>([{ spool: document }, { spool: log }, { sql: `SELECT * FROM ${log}` }])(
  "view %# of a text fits a narrow screen",
  async (params) => {
    const page = await open(service, params, 360);
    await page.locator("td, .lines li").first().waitFor();
    await page.locator(".side-panel > summary").click();
    await page.locator(".side-panel li").first().waitFor();
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  },
);
