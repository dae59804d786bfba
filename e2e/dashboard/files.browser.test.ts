import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { sample, samplePath } from "../files/support.js";
import { startService } from "../support/service.js";
import { button, cells, eventually, open } from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());

/** The browser itself drags the files in, as from a file manager. */
async function drop(page: Page, ...names: string[]) {
  await button(page, "Choose files").waitFor();
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: names.map(samplePath), dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", { type, x: 600, y: 400, data });
}

test("a dropped table opens, and goes out as a workbook", async () => {
  const page = await open(service);
  await drop(page, "staff.csv");
  const names = ["Ada", "Björn", "Chidi", "Dana", "Emre"];
  await eventually(() => cells(page, "Name")).toEqual(names);

  await button(page, "Export").click();
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Excel").click()]);
  expect(download.suggestedFilename()).toMatch(/\.xlsx$/);
  const [sheet] = (await service.client.create({ format: "file" }, readFileSync(await download.path())))
    .spools;
  expect((await service.client.sql({ sql: `SELECT Name FROM ${sheet?.spool_id}` })).rows.flat()).toEqual(
    names,
  );
});

test("a workbook's sheets are listed, and a file that fails tells why", async () => {
  const page = await open(service);
  await drop(page, "encrypted.pdf", "orders.xlsx");
  await eventually(() => page.getByRole("note").textContent()).toMatch(
    /^encrypted.pdf was not loaded.*encrypted/,
  );
  await eventually(() => page.locator(".spool-list .label", { hasText: "orders.xlsx" }).count()).toBe(2);
});

test("a file can be chosen too", async () => {
  const page = await open(service);
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Choose files").click(),
  ]);
  await chooser.setFiles({ name: "orders.csv", mimeType: "text/csv", buffer: sample("orders.csv") });
  await eventually(async () => (await cells(page, "Item")).length).toBe(12);
});
