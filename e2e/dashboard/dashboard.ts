import { readFileSync } from "node:fs";
import type { CreateRequest } from "@spindl/contracts/client";
import type { Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.js";
import type { Service } from "../support/service.js";

const browser = await launchBrowser();
afterAll(() => browser.close());

export const eventually = <Value>(read: () => Promise<Value> | Value) =>
  expect.poll(read, { timeout: 20_000 });

export async function store({ client }: Service, text: string, request: CreateRequest = {}) {
  return (await client.create(request, text)).spools[0]?.spool_id ?? "";
}

export async function newPage(width = 1280) {
  const page = await browser.newPage({
    viewport: { width, height: 800 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  page.setDefaultTimeout(20_000);
  onTestFinished(() => page.close());
  return page;
}

/** Opens a view. The test fails if the page throws, breaks its Content-Security-Policy or calls another host. */
export async function open({ url }: { url: string }, params: Record<string, string> = {}, width?: number) {
  const page = await newPage(width);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "console",
    (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()),
  );
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(`${url}/?${new URLSearchParams(params)}`);
  return page;
}

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
export const headers = async (page: Page) =>
  (await page.locator(".grid thead th").allTextContents()).slice(1);
export const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());

export async function cells(page: Page, column: string) {
  const place = (await headers(page)).indexOf(column) + 2;
  return page.locator(`.grid tbody td:nth-child(${place})`).allTextContents();
}

/** How many records match, by the pager. */
export async function total(page: Page) {
  const text = await page.getByRole("navigation", { name: "Pages" }).getByRole("status").textContent();
  return Number(text?.split(" of ")[1]?.replaceAll(",", ""));
}

export async function addFilter(page: Page, column: string, operator: string, value: string) {
  await button(page, "Add filter").click();
  await page.getByRole("combobox", { name: "Column" }).fill(column);
  await page.getByLabel("Operator").selectOption(operator);
  await page.getByRole("textbox", { name: "Value" }).fill(value);
  await page.keyboard.press("Enter");
}

export async function exported(page: Page, format: string) {
  await button(page, "Export").click();
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, format).click()]);
  return readFileSync(await download.path(), "utf8");
}

export async function openFacet(page: Page, column: string) {
  await page.getByLabel("Find a facet").fill(column);
  const facet = page
    .locator(".facet")
    .filter({ has: page.locator("summary").getByText(column, { exact: true }) });
  if ((await facet.getAttribute("open")) === null) await facet.locator("summary").click();
  return facet;
}
