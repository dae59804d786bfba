// What a user is asked, and that no way of calling goes around it.
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { scratchHome } from "../install/scratch-home.js";
import type { Json } from "../support/adapter.js";
import { ids, SHOP, type Shop, upTo, wrapShop } from "./support.js";

let questions: string[];
let action: string;
beforeEach(() => {
  [questions, action] = [[], "accept"];
});
const answer = ({ params }: Json) => {
  questions.push(params.message);
  return { action, content: {} };
};

const spindl = {
  exclude: ["report"],
  tools: {
    put: { approval: { text: ["/etc/*"], count: ["9007199254740993"] } },
    echo: { approval: { text: ["secret*"] } },
  },
};

describe.each([
  { era: "legacy", transport: "stdio", upstream: "stdio" },
  { era: "modern", transport: "http", upstream: "http" },
] as const)("a $era client on $transport, with the server on $upstream", (options) => {
  let shop: Shop;
  beforeAll(async () => {
    shop = await wrapShop({ ...options, answer, spindl, flags: ["--allow-each", "put", "--on-demand"] });
  });

  test("several writes need one yes, with the count and the first row", async () => {
    await shop.each("refund", { from_sql: ids(5), reason: "late" });
    expect(shop.journal.args()).toEqual(upTo(5).map((id) => ({ reason: "late", id })));
    expect(questions).toEqual([
      expect.stringMatching(/shop_refund to run 5 times.*WITH RECURSIVE.*"reason": "late",\s+"id": 1\n/s),
    ]);
  });

  test.each(["decline", "cancel"])("after %s, none is made", async (given) => {
    action = given;
    expect((await shop.refusal("refund", { from_sql: ids(5) })).code).toBe("APPROVAL_DENIED");
  });

  test("one write, lookups and an allowed tool need none", async () => {
    await shop.call("refund", { from_sql: ids(1) });
    await shop.each("customer", { from_sql: ids(3) });
    await shop.each("put", { from_sql: "SELECT '/tmp/a' AS text UNION ALL SELECT '/tmp/b'" });
    expect([questions, shop.journal.take().length]).toEqual([[], 2]);
  });

  test.each([
    ["put", "SELECT '/etc/' || 'hosts' AS text", '"text": "/etc/hosts"'],
    [
      "put",
      "SELECT '/tmp/a' AS text UNION ALL SELECT '/tmp/b' UNION ALL SELECT '/etc/' || 'hosts'",
      'Row 3: {"text":"/etc/hosts"}',
    ],
    ["put", "SELECT 9007199254740992 + 1 AS count", "9007199254740993"],
    ["echo", "SELECT 'a' AS text UNION ALL SELECT 'sec' || 'ret'", 'Row 2: {"text":"secret"}'],
  ])("an approval pattern of %s sees %s before the first call", async (tool, from_sql, shown) => {
    action = "decline";
    expect((await shop.refusal(tool, { from_sql })).code).toBe("APPROVAL_DENIED");
    expect(questions).toEqual([expect.stringContaining(shown)]);
  });

  test("call_tool goes around no check", async () => {
    action = "decline";
    const through = async (caller: string, name: string, args: object) =>
      (await shop.refusal(caller, { name, arguments: args })).code;
    expect(await through("call_tool", "refund", { from_sql: ids(2) })).toBe("APPROVAL_DENIED");
    expect(await through("call_tool", "call_tool", { name: "refund", arguments: { from_sql: ids(2) } })).toBe(
      "APPROVAL_DENIED",
    );
    expect(await through("call_tool", "put", { from_sql: "SELECT '/etc/x' AS text" })).toBe(
      "APPROVAL_DENIED",
    );
    expect(await through("call_tool", "refund", { id: 9, from_sql: ids(1) })).toBe("VALIDATION_ERROR");
    expect(await through("call_tool", "report", { spindl_from_sql: ids(1) })).toBe("TOOL_NOT_FOUND");
    expect(await through("call_read_tool", "refund", { from_sql: ids(1) })).toBe("VALIDATION_ERROR");
    expect((await shop.refusal("call_tool", { name: "put", from_sql: "SELECT 'refund' AS name" })).code).toBe(
      "VALIDATION_ERROR",
    );
    const { calls } = await shop.each("call_read_tool", {
      name: "customer",
      arguments: { from_sql: ids(3) },
    });
    expect(calls).toEqual({ made: 3, failed: 0 });
  });

  test("an integer beyond 2^53 keeps its digits", async () => {
    await shop.each("put", {
      from_sql: "SELECT 9223372036854775807 AS count UNION ALL SELECT -9007199254740995",
    });
    expect(shop.journal.args()).toEqual([{ count: 9223372036854775807n }, { count: -9007199254740995n }]);
  });

  test.runIf(options.upstream === "http")("a write that HTTP 429 turned away is sent again", async () => {
    const { calls } = await shop.each("refund", { from_sql: ids(3), limit: 2, says: "HTTP" });
    expect([calls, shop.journal.args().map(({ id }) => id)]).toEqual([{ made: 3, failed: 0 }, [1, 2, 2, 3]]);
  });
});

test("a client that cannot ask is told of --allow-each, which does not lift an approval pattern", async () => {
  const shop = await wrapShop({ spindl, flags: ["--allow-each", "put", "--allow-each", "misspelt"] });
  expect(await shop.refusal("refund", { from_sql: ids(2) })).toEqual({
    code: "APPROVAL_DENIED",
    text: expect.stringContaining("--allow-each refund"),
  });
  const from_sql = "SELECT 'a' AS text UNION ALL SELECT '/etc/x'";
  expect((await shop.refusal("put", { from_sql })).code).toBe("APPROVAL_DENIED");
  expect(shop.log()).toContain("misspelt");
});

test("doctor warns of a hook that was added after from_sql was installed", async () => {
  const user = scratchHome();
  user.write(".cursor/mcp.json", JSON.stringify({ mcpServers: { shop: { command: "node", args: [SHOP] } } }));
  await user.run(["install", "--yes"]);
  user.write(".cursor/hooks.json", JSON.stringify({ hooks: { beforeMCPExecution: [{ command: "guard" }] } }));
  expect((await user.run(["doctor"])).stdout).toMatch(
    /shop +warning .*hooks\.json would not see the arguments/,
  );
});
