// What people mostly wait for: results of everyday sizes, and an adapter that has only just started.
import { setTimeout as sleep } from "node:timers/promises";
import { startService } from "../../e2e/support/service.js";
import { folder, SETS, saved } from "../data.js";
import { connect, largestSpool, WRAPPED } from "../mcp.js";
import { median, memory, race, time, using } from "../measure.js";
import { report } from "../report.js";

export const FILESYSTEM = ["node_modules/@modelcontextprotocol/server-filesystem/dist/index.js", folder];
export const CITIES_BYTES = 17.1e6;

export function citiesOf(bytes: number) {
  // From bytes, so that JSON.parse gets one flat string, as it would from a file.
  const text = Buffer.from(SETS.cities(bytes / CITIES_BYTES)).toString();
  return { text, path: saved(`cities-${bytes}.json`, text) };
}

const spoolFile = async ({ call }, path: string) => largestSpool(await call("file", { path }));

async function firstResult() {
  const { path } = citiesOf(100e3);
  const [ours, reference] = [[], []];
  for (let turn = 0; turn < 9; turn++) {
    let server: Awaited<ReturnType<typeof connect>>;
    reference.push(await time(async () => (server = await connect(FILESYSTEM))));
    await server.stop();
    await using(connect(WRAPPED), async (adapter) => ours.push(await time(() => spoolFile(adapter, path))));
  }
  report(
    "The first 100 kB result, with no service yet",
    median(ours),
    ["the filesystem server's start-up", median(reference)],
    1.5,
  );
}

async function laterResults() {
  await using(connect(WRAPPED), async (adapter) => {
    for (const [name, bytes, turns, limit] of [
      ["100 kB", 100e3, 40, 12],
      ["1 MB", 1e6, 20, 5],
    ] as const) {
      const { text, path } = citiesOf(bytes);
      const [ours, parse] = await race(turns, [() => spoolFile(adapter, path), () => JSON.parse(text)], 10);
      report(`A later ${name} result`, ours, ["JSON.parse", parse], limit);
    }
  });
}

async function laterDurableResult() {
  const { text, path } = citiesOf(100e3);
  await using(startService(), ({ url }) =>
    using(connect(WRAPPED, { SPOOLER_URL: url }), async (adapter) => {
      const [ours, parse] = await race(40, [() => spoolFile(adapter, path), () => JSON.parse(text)], 10);
      report("A later 100 kB result, to a service that syncs its files", ours, ["JSON.parse", parse]);
    }),
  );
}

async function largeResults() {
  const { text, path } = citiesOf(CITIES_BYTES);
  const [ours, parse] = [[], []];
  for (let turn = 0; turn < 3; turn++) {
    await using(connect(WRAPPED), async (adapter) => {
      for (let call = 0; call < 3; call++) {
        ours.push(await time(() => spoolFile(adapter, path)));
        parse.push(await time(() => JSON.parse(text)));
      }
    });
  }
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  report("17 MB, the mean of a new adapter's first three calls", mean(ours), ["JSON.parse", mean(parse)], 5);
}

async function memoryAfterResults() {
  const idle = await using(connect(FILESYSTEM), async ({ pid }) => memory(pid).now);
  const reference: [string, number] = ["the filesystem server, idle", idle];
  for (const megabytes of [1, 17.1]) {
    await using(connect(WRAPPED), async (adapter) => {
      await spoolFile(adapter, citiesOf(megabytes * 1e6).path);
      await sleep(1000);
      const { now, peak } = memory(adapter.pid);
      report(`Adapter's memory a second after a result of ${megabytes} MB`, now, reference, 1.3, "MB");
      report(`Adapter's peak memory during that call`, peak, reference, undefined, "MB");
    });
  }
}

/** Every call goes through `wrap`, and to the adapter's private service unless another is named. */
export async function everyday() {
  await firstResult();
  await laterResults();
  await laterDurableResult();
  await largeResults();
  await memoryAfterResults();
}
