import { type ClientOptions, connectAdapter, type Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { configFile } from "../wrap/support.js";
import { orders } from "./fixtures/orders.mjs";

/** What plain code says of the first `count` orders. */
export const truth = (count: number) => ({
  count,
  ids: count,
  sum: count === 0 ? null : orders(count).reduce((sum: number, { amount }: Json) => sum + amount, 0),
});

/** The paged server behind `wrap`, with these options under `spindl` in its config. */
export async function wrapPaged(spindl: object = {}, options: ClientOptions = {}) {
  const server = { command: process.execPath, args: [repoFile("e2e/pages/fixtures/paged.mjs")], spindl };
  const args = ["wrap", "--prefix", "up", "--config", configFile({ up: server })];
  const up = await connectAdapter(args, "stdio", options);

  /** A call's summary, with the arguments of the upstream calls that it made. */
  async function spool(tool: string, input: object) {
    await up.call("up_calls");
    const reply = await up.json(`up_${tool}`, input);
    if (!reply.data?.spooled_data) throw new Error(`Not a summary: ${JSON.stringify(reply).slice(0, 500)}`);
    const { spooled_data, _spooler_meta: meta } = reply.data;
    return { ...spooled_data[0], ...meta, summary: reply.data, calls: await up.json("up_calls") };
  }

  const aggregate = (spool_id: string) =>
    up.json("up_spooler_aggregate", {
      spool_id,
      aggregates: [
        { function: "count", alias: "count" },
        { function: "count_distinct", column: "id", alias: "ids" },
        { function: "sum", column: "amount", alias: "sum" },
      ],
    });

  async function original(spool_id: string) {
    let text = "";
    for (let offset = 0; offset !== null; ) {
      const slice = await up.json("up_spooler_read", { spool_id, offset });
      text += slice.text;
      offset = slice.next_offset;
    }
    return text;
  }

  return {
    ...up,
    spool,
    aggregate,
    original,
    all: (tool: string, input: object = {}) => spool(tool, { ...input, all_pages: true }),
    totals: async (spool_id: string) => (await aggregate(spool_id)).results[0],
  };
}

export type Paged = Awaited<ReturnType<typeof wrapPaged>>;
