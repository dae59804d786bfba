import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { connectAdapter, connectUrl } from "../support/adapter.js";
import { codeBlock, codeBlocks } from "../support/docs.js";
import { repoFile } from "../support/files.js";
import { descendants, eventually, scratchFolder, startNode, stillRunning } from "../support/processes.js";

test("the demo's answers equal plain code", async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ["scripts/demo.mjs"], { cwd: repoFile("") });
  expect(stdout.match(/equal to plain code/g)).toHaveLength(5);
  expect(stdout).toContain("220 lookups");
  const plain = (sql: string) =>
    sql
      .replace(/s[0-9a-f]{14}/g, "s")
      .replace(/\s+/g, " ")
      .trim();
  const inReadme = codeBlocks("README.md", "sql").slice(1, 3);
  expect(Array.from(stdout.matchAll(/from_sql: (.*)/g), ([, sql]) => plain(sql))).toEqual(
    inReadme.map(plain),
  );
  expect(stdout).toContain("from 33 pages in one call");
  expect(stdout).toMatch(/With spooling: .* 99\.\d+% fewer/);
});

test("npm start prints configuration that works, and leaves nothing running", async () => {
  const stack = startNode([repoFile("scripts/start.mjs"), "--ports", "0,0,0"], {
    SPOOLER_DB_PATH: `${scratchFolder()}/catalog.db`,
  });
  let printed = "";
  stack.child.stdout.on("data", (chunk) => {
    printed += chunk;
  });
  await eventually(() => expect(printed).toContain("Ctrl+C"));
  const { mcpServers } = JSON.parse(printed.slice(printed.indexOf("{"), printed.lastIndexOf("}") + 1));
  expect(await (await connectUrl(mcpServers.airports.url)).names()).toContain("airports_list_airports");

  const children = await descendants(stack.child.pid);
  expect(await stack.stop("SIGINT")).toEqual([0, null]);
  // The service, its query process and two servers.
  expect(children).toHaveLength(4);
  expect(await stillRunning(children)).toEqual([]);
});

test("the guide's server is the secops example, and it spools", async () => {
  expect(codeBlock("docs/guide/write-a-server.md", "ts")).toBe(
    readFileSync(repoFile("apps/mcp-server/examples/secops.ts"), "utf8"),
  );
  const { json } = await connectAdapter(["run", repoFile("dist/examples/secops.js")]);
  const [{ spool_id }] = (await json("secops_list_devices", { limit: 300 })).data.spooled_data;
  const { results } = await json("secops_spooler_aggregate", {
    spool_id,
    filters: [{ column: "os", value: "linux" }],
  });
  expect(results).toEqual([{ total: 100 }]);
});

test("the example in the page on the structured tools runs", async () => {
  const { json } = await connectAdapter(["run", repoFile("dist/examples/flights.js")]);
  const [{ spool_id }] = (await json("flights_list_flights")).data.spooled_data;
  const { results } = await json("flights_spooler_aggregate", {
    ...JSON.parse(codeBlock("docs/reference/structured-tools.md", "json")),
    spool_id,
  });
  expect(Object.keys(results[0])).toEqual(["origin", "month(date)", "median_delay", "flights"]);
});
