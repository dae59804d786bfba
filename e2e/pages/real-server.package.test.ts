import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { cleanups, scratchFolder } from "../support/processes.js";
import { wrapNode } from "../wrap/support.js";

const users = Array.from({ length: 1234 }, (_, index) => ({
  object: "user",
  id: `user-${index}`,
  type: index % 7 === 0 ? "bot" : "person",
}));

/** Lists the users as Notion's API does, and limits the rate once. */
async function startApi() {
  let requests = 0;
  const api = createServer((request, response) => {
    const query = new URL(request.url ?? "", "http://localhost").searchParams;
    const from = Number(query.get("start_cursor") ?? 0);
    const to = from + Number(query.get("page_size") ?? 100);
    const has_more = to < users.length;
    const page = {
      object: "list",
      results: users.slice(from, to),
      next_cursor: has_more ? `${to}` : null,
      has_more,
    };
    const isLimited = ++requests === 3;
    response.writeHead(isLimited ? 429 : 200, { "content-type": "application/json" });
    response.end(JSON.stringify(isLimited ? { object: "error", status: 429, code: "rate_limited" } : page));
  });
  await once(api.listen(0, "127.0.0.1"), "listening");
  cleanups.push(() => api.close());
  return `http://127.0.0.1:${(api.address() as AddressInfo).port}`;
}

test("Notion's own server gives every page with no config", { timeout: 600_000 }, async () => {
  const folder = scratchFolder();
  const install = ["install", "--prefix", folder, "--ignore-scripts", "@notionhq/notion-mcp-server@2.5.2"];
  await promisify(execFile)("npm", install);
  const env = { BASE_URL: await startApi(), NOTION_TOKEN: "none" };
  const { json } = await connectAdapter(
    wrapNode(join(folder, "node_modules/.bin/notion-mcp-server")),
    "stdio",
    { env },
  );

  const { spooled_data, _spooler_meta } = (await json("up_API-get-users", { all_pages: true })).data;
  expect(_spooler_meta.pages).toEqual({ fetched: 13, complete: true });
  const [{ spool_id, total_records }] = spooled_data;
  const { results } = await json("up_spooler_aggregate", {
    spool_id,
    filters: [{ column: "type", value: "bot" }],
  });
  expect([total_records, results[0].total]).toEqual([
    users.length,
    users.filter(({ type }) => type === "bot").length,
  ]);
});
