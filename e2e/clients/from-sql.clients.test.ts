// Moving data between two servers in each real client, after `spindl install --yes`.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { customer, ORDERS } from "../from-sql/fixtures/shop-data.mjs";
import { SHOP } from "../from-sql/support.js";
import { spoolIdIn } from "../install/scratch-home.js";
import { ALL_CLIENTS, CODEX_DIRECT } from "./real-clients.js";
import { filesystem, userOf } from "./user.js";

const servers = { fs: filesystem(), shop: { command: process.execPath, args: [SHOP] } };

test.each(ALL_CLIENTS)(
  "%s looks up each row on one server, and writes the outcome to another",
  async (client) => {
    const user = await userOf(client, servers);
    const source = user.projectFile("orders.json", JSON.stringify(ORDERS));
    const path = user.projectFile("report.txt", "Countries:\nTABLE");
    // Codex asks before any tool that is not read-only, unless its user has said otherwise.
    if (client === "codex") {
      const config = ".codex/config.toml";
      user.write(
        config,
        user.read(config).replace(/^\[mcp_servers\.\w+\]$/gm, '$&\ndefault_tools_approval_mode = "approve"'),
      );
    }
    await user.install();
    await user.chat(
      async (model) => {
        const orders = spoolIdIn(await model.call("fs", "read_text_file", { path: source }));
        await model.call("spindl", "spooler_sql", { sql: `SELECT count(*) FROM ${orders}` });
        expect(model.context).toContain("from_sql is a SELECT whose columns");

        const from_sql = `SELECT DISTINCT customer_id AS id FROM ${orders}`;
        // Gemini checks a call against the schema, so there a required argument needs its empty value.
        if (client === "gemini")
          expect(await model.call("shop", "customer", { from_sql })).toContain("required property 'id'");
        const lookups = await model.call("shop", "customer", {
          from_sql,
          ...(client === "gemini" && { id: 0 }),
        });
        expect(lookups).toContain("30 rows");

        const written = await model.call("fs", "edit_file", {
          path,
          edits: [],
          from_sql: `SELECT json_array(json_object('oldText', 'TABLE', 'newText',
            to_csv(json_object('order', o.id, 'country', country) ORDER BY o.id))) AS edits
          FROM ${orders} o JOIN ${spoolIdIn(lookups)} ON customer_id = "_args.id"`,
        });
        expect(written).toContain("Sent edits = ");
        expect(await model.call("shop", "refund", { id: 0, from_sql })).toContain("APPROVAL_DENIED");
      },
      { args: client === "codex" ? CODEX_DIRECT : [] },
    );
    const lines = ORDERS.map(({ id, customer_id }) => `${id},${customer(customer_id).country}\n`);
    expect(readFileSync(path, "utf8")).toBe(`Countries:\norder,country\n${lines.join("")}`);
  },
);

test("a Gemini policy on a path still holds, as its server gets no from_sql", async () => {
  const user = await userOf("gemini", servers);
  const rule =
    'mcpName = "fs"\ntoolName = "read_text_file"\nargsPattern = "secret"\ndecision = "deny"\npriority = 999';
  user.write(".gemini/policies/mine.toml", `[[rule]]\n${rule}\n`);
  const path = user.projectFile("secret.txt", "the recipe");
  expect(await user.install()).toMatch(/fs +wrapped: without from_sql, as a policy in .*mine\.toml/);
  await user.chat(async (model) => {
    expect(await model.call("fs", "read_text_file", { path })).toMatch(/denied/i);
    const from_sql = `SELECT '${user.project}/sec' || 'ret.txt' AS path`;
    expect(await model.call("fs", "read_text_file", { path: "", from_sql })).not.toContain("the recipe");
    expect(await model.call("shop", "customer", { id: 0, from_sql: "SELECT 7 AS id" })).toContain(
      "Sent id = 7",
    );
  });
});
