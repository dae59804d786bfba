import { expect, test } from "vitest";
import { truth, wrapPaged } from "../pages/support.js";

test("a match shows all_pages, which holds through call_tool", async () => {
  const up = await wrapPaged({}, { env: { SPINDL_ON_DEMAND: "true" } });
  expect(await up.names()).not.toContain("up_relay");
  const [match] = (await up.json("up_list_tools", { query: "relay" })).data.matches;
  expect(match.inputSchema.properties).toHaveProperty("all_pages");

  const input = { name: match.name, arguments: { count: 201, all_pages: true } };
  const { spool_id, pages } = await up.spool("call_tool", input);
  expect(pages.complete).toBe(true);
  expect(await up.totals(spool_id)).toEqual(truth(201));
});
