// The summaries that a named client gets of wide tables and long documents.
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { beforeAll, describe, expect, test } from "vitest";
import type { Json } from "../support/adapter.js";
import { SQL_DATA } from "../support/questions/sql.js";
import { many, prose, resultOf, textsOf, wrapEcho } from "./echo.js";

let up: Awaited<ReturnType<typeof wrapEcho>>;
beforeAll(async () => {
  // So that a result of middle size is summarised too.
  up = await wrapEcho(["--client=other"], { env: { SPOOLER_MAX_TEXT_TOKENS: "2500" } });
});

async function summaryOf(value: Json) {
  const [text = ""] = textsOf(
    await up.echo(resultOf(typeof value === "string" ? value : JSON.stringify(value))),
  );
  return { text, tokens: countTokens(text), id: /s[0-9a-f]{14}/.exec(text)?.[0] };
}

/** Each column that a summary names, unfolded, with what it says of it. */
function columnsIn(summary: string): Map<string, string> {
  const lines = summary
    .split("\n")
    .slice(1)
    .map((line) => /^(.+?): (.*)/.exec(line))
    .filter((match) => match !== null);
  return new Map(
    lines.flatMap(([, names = "", facts = ""]) =>
      names.split(", ").flatMap((name) => {
        const [, parent = "", keys = ""] = /^"?(.*\.(?=\{))?\{?(.*?)\}?"?$/.exec(name) ?? [];
        return keys.split(",").map((key): [string, string] => [parent + key, facts]);
      }),
    ),
  );
}

const leavesOf = (value: Json, path = ""): [string, Json][] =>
  value !== null && typeof value === "object" && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, member]) => leavesOf(member, path ? `${path}.${key}` : key))
    : [[path, value]];

const fields = (keys: string, make: (key: string, at: number) => Json) =>
  Object.fromEntries(keys.split(" ").map((key, at) => [key, make(key, at)]));
const products = many(10, (id) => ({
  images: fields("small medium large original", (key) => `https://shop.example/img/${id}/${key}.jpg`),
  id,
  title: `Oak chair, model ${id}`,
  status: id % 3 ? "active" : "draft",
  period: id % 2 ? null : `2024-03-${10 + id}T10:00:00Z`,
  price: { currency: "EUR", ...fields("amount list net tax discount shipping", (_, at) => id * 10.5 + at) },
  dimensions: fields("width height depth weight seat_height seat_depth", (_, at) => id + at),
  stock: fields("on_hand reserved incoming damaged minimum maximum", (_, at) =>
    id + at === 9 ? null : id * at,
  ),
  supplier: {
    ...fields("name code contact phone terms", (key) => `${key} of supplier ${id}`),
    address: fields("street city region postcode country", (key) => `${key} ${id}`),
  },
  flags: fields("featured taxable fragile bundled returnable", (_, at) => (id + at) % 2 === 0),
  seo: fields("heading slug keywords robots", (key) => `${key}-${id}`),
  links: fields("self shop reviews manual", (key) => `https://shop.example/products/${id}/${key}`),
}));

describe("ten products of 50 nested columns", () => {
  const names = leavesOf(products[0]).map(([name]) => name);

  test("take 500 tokens, with every name, sibling keys folded and URLs last", async () => {
    const { text, tokens, id } = await summaryOf(products);
    expect(names).toHaveLength(50);
    // The last line tells how to read all of it.
    expect(countTokens(text.slice(0, text.lastIndexOf("\n")))).toBeLessThanOrEqual(500);
    expect(tokens).toBeLessThan(550);
    expect([...columnsIn(text).keys()].sort()).toEqual(names.toSorted());
    expect(text.split("\n").at(-2)).toBe(
      '"images.{small,medium,large,original}", "links.{self,shop,reviews,manual}": text URLs',
    );
    const selected = names.map((name) => `"${name}"`).join();
    expect(
      (await up.json("up_spooler_sql", { sql: `SELECT ${selected} FROM ${id} LIMIT 1` })).columns,
    ).toEqual(names);
  });

  test.each([["--client=vscode"], ["--compact"]])(
    "with %s and little room, show just which have nulls",
    async (flag) => {
      const served = await wrapEcho([flag], { env: { SPOOLER_MAX_INLINE_TOKENS: "420" } });
      const columns = columnsIn(textsOf(await served.echo(resultOf(JSON.stringify(products))))[0] ?? "");
      const withNulls = new Set(
        products.flatMap((one) => leavesOf(one).flatMap(([name, value]) => (value === null ? name : []))),
      );
      expect(columns.get("period")).toBe("time, some null");
      for (const name of names) expect(columns.get(name)?.includes("null"), name).toBe(withNulls.has(name));
    },
  );
});

test("a table too wide to name takes 650 tokens, and SQL gives every name", async () => {
  const { text, tokens, id } = await summaryOf(SQL_DATA.pullRequests.text());
  expect(tokens).toBeLessThanOrEqual(650);
  expect([...columnsIn(text).keys()]).toEqual(
    expect.arrayContaining(["number", "title", "state", "user.login"]),
  );
  expect(text).toContain("SELECT * with LIMIT 0 names them");
  const { columns } = await up.json("up_spooler_sql", { sql: `SELECT * FROM ${id} LIMIT 0` });
  const sent = leavesOf(SQL_DATA.pullRequests.records()[0]).filter(([, value]) => value !== null);
  expect(columns).toEqual(expect.arrayContaining(sent.map(([name]) => name)));
});

describe("a manual's outline", () => {
  const manual = (chapters: number, sections: number) =>
    [
      "# The manual",
      ...many(chapters, (chapter) => [
        `## Chapter ${chapter}`,
        ...many(sections, (section) => `### Section ${chapter}.${section}\n\n${prose(2)}`),
      ]).flat(),
    ].join("\n\n");

  async function outlineOf(text: string) {
    const summary = await summaryOf(text);
    const outline = /Outline.*\n([\s\S]*)\nBegins/.exec(summary.text)?.[1]?.split("\n") ?? [];
    const lines = text.split("\n");
    for (const entry of outline)
      expect(entry).toBe(`${Number.parseInt(entry, 10)}:${lines[Number.parseInt(entry, 10) - 1]}`);
    return { tokens: summary.tokens, titles: outline.map((entry) => entry.replace(/^\S+ /, "")) };
  }

  test.each([
    [12, 15, 300],
    [55, 9, 600],
  ])("has all %i chapters, and none of their %i sections", async (chapters, sections, most) => {
    const { titles, tokens } = await outlineOf(manual(chapters, sections));
    expect(titles).toEqual(["The manual", ...many(chapters, (n) => `Chapter ${n}`)]);
    expect(tokens).toBeLessThan(most);
  });

  test.each([120, 900])("samples %i chapters from the first to the last", async (chapters) => {
    const { titles, tokens } = await outlineOf(manual(chapters, 1));
    const numbers = titles.slice(1).map((title) => Number(/^Chapter (\d+)$/.exec(title)?.[1]));
    expect([numbers[0], numbers.at(-1)]).toEqual([1, chapters]);
    expect(Math.max(...numbers.map((n, at) => n - (numbers[at - 1] ?? 0)))).toBeLessThan(chapters / 15);
    expect(tokens).toBeLessThan(400);
  });
});
