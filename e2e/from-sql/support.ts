import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseJson } from "@spindl/contracts";
import { expect } from "vitest";
import { type ClientOptions, connectAdapter, type Json, type TransportName } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { scratchFolder, startListener } from "../support/processes.js";
import { configFile } from "../wrap/support.js";

export const SHOP = repoFile("e2e/from-sql/fixtures/shop.mjs");

export const textsOf = (reply: Json): string[] => reply.content.map(({ text }: Json) => text);
export const spoolIdIn = (reply: Json) => /\bs[0-9a-f]{14}\b/.exec(textsOf(reply).join())?.[0] as string;
export const upTo = (last: number, first = 1) =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);
/** A statement with the rows 1 to `count`, in the column `id`. */
export const ids = (count: number) =>
  `WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${count}) SELECT id FROM n`;
/** The arguments that a `partial` sentence says to continue with. */
export const continuationIn = (partial: string) =>
  JSON.parse(/repeat the call with (\{.*\})\./.exec(partial)?.[1] ?? "");

/** What the shop has been sent. */
export function shopJournal() {
  const file = join(scratchFolder(), "journal");
  writeFileSync(file, "");
  const peek = () =>
    Array.from(readFileSync(file, "utf8").matchAll(/^(\w+) (\d+) (.*)$/gm), ([, tool, running, request]) => ({
      tool,
      running: Number(running),
      args: (parseJson(request as string) as Json).params?.arguments,
    }));
  /** The calls since it was last asked. */
  const take = () => {
    const calls = peek();
    writeFileSync(file, "");
    return calls;
  };
  return { env: { JOURNAL: file }, peek, take, args: () => take().map(({ args }) => args) };
}

interface ShopOptions extends ClientOptions {
  flags?: string[];
  /** The server's `spindl` member in its config. */
  spindl?: object;
  transport?: TransportName;
  upstream?: "stdio" | "http";
}

/** The shop behind `wrap --from-sql`, with the prefix `shop`. */
export async function wrapShop({
  flags = [],
  spindl = {},
  transport,
  upstream,
  ...options
}: ShopOptions = {}) {
  const journal = shopJournal();
  const target =
    upstream === "http"
      ? { url: (await startListener([SHOP, "http"], journal.env)).url }
      : { command: process.execPath, args: [SHOP], env: journal.env };
  const config = configFile({ shop: { ...target, spindl } });
  const args = ["wrap", "--from-sql", "--prefix", "shop", ...flags, "--config", config];
  const shop = await connectAdapter(args, transport, options);
  const call = (tool: string, input?: object, more?: object) => shop.call(`shop_${tool}`, input, more);
  const json = async (tool: string, input?: object) =>
    JSON.parse(textsOf(await call(tool, input))[0] as string);

  async function sql(statement: string) {
    const { data, error } = await json("spooler_sql", { sql: statement }).then((reply) => ({
      data: reply.data ?? reply,
      ...reply,
    }));
    expect(error).toBeUndefined();
    return data.rows as Json[][];
  }

  /** Several calls, and what their summary says. */
  async function each(tool: string, input: object) {
    journal.take();
    const reply = await json(tool, input);
    expect(reply.error).toBeUndefined();
    const { spooled_data, _spooler_meta: meta } = reply.data;
    return { ...reply.data, ...spooled_data[0], ...meta };
  }

  /** The error of a call that must not reach the shop. */
  async function refusal(tool: string, input: object) {
    journal.take();
    const { error } = await json(tool, input);
    expect(journal.take()).toEqual([]);
    return { code: error?.error_code, text: `${error?.error_message} ${error?.suggestion}` };
  }

  /** Stores a text, by way of a tool's result. */
  async function store(text: string) {
    const id = spoolIdIn(await call("echo", { text }));
    journal.take();
    return id;
  }
  return { ...shop, journal, call, json, sql, each, refusal, store };
}

export type Shop = Awaited<ReturnType<typeof wrapShop>>;
