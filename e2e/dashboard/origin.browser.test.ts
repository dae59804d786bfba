import { afterAll, expect, test } from "vitest";
import { spoolIdIn, wrapShop } from "../from-sql/support.js";
import { startService } from "../support/service.js";
import { cells, eventually, open, total } from "./dashboard.js";

const service = await startService();
afterAll(() => service.stop());

test("a spool of calls shows its tool and its statement, and leads to the calls that failed", async () => {
  const shop = await wrapShop({ env: { SPOOLER_URL: service.url } });
  const orders = spoolIdIn(await shop.call("orders"));
  const from_sql = `SELECT DISTINCT customer_id AS id FROM ${orders} WHERE '<b>' > ''`;
  const { spool_id } = await shop.each("customer", { from_sql, fail: 8 });

  const page = await open(service, { spool: spool_id });
  const origin = page.getByRole("region", { name: "Origin" });
  expect(await origin.textContent()).toBe(
    `30 calls of customer, of which 1 failed, with arguments from ${from_sql}`,
  );
  await origin.getByRole("link", { name: "1 failed" }).click();
  await eventually(() => cells(page, "_error")).toEqual(["No customer 8"]);
  await origin.getByRole("link", { name: from_sql }).click();
  await eventually(() => total(page)).toBe(30);

  const overview = await open(service);
  await eventually(() => overview.getByRole("region", { name: "Activity" }).textContent()).toMatch(
    /shop_customer.*arguments for 30 calls/,
  );
});
