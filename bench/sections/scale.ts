import { startService } from "../../e2e/support/service.js";
import { SETS, store } from "../data.js";
import { connect, largestSpool, OWN } from "../mcp.js";
import { MB, memory, memoryWithChildren, race, time, using } from "../measure.js";
import { figure, report } from "../report.js";

/** A service that has done a little of everything, so that its idle memory includes its workers. */
async function warmService() {
  const service = await startService();
  await service.client.query({ spool_id: await store(service.client, SETS.cities(0.001)) });
  return { ...service, idle: memoryWithChildren(service.child.pid).now };
}

function ingestAt(make: (scale: number) => string, scale: number) {
  const bytes = Buffer.from(make(scale));
  return using(warmService(), async ({ client, child, idle }) => {
    await store(client, bytes);
    const peak = memoryWithChildren(child.pid).peak - idle;
    const [ms] = await race(3, [() => store(client, bytes)], 0);
    return { ms, peak, size: bytes.length / MB };
  });
}

export async function scale() {
  for (const [name, make] of Object.entries(SETS)) {
    const sizes = [await ingestAt(make, 0.1), await ingestAt(make, 1), await ingestAt(make, 10)];
    for (const [index, { ms, peak, size }] of sizes.entries()) {
      const smaller = sizes[index - 1];
      if (!smaller) continue;
      const at = `${name} at ${figure(size)} MB`;
      report(`Service's peak memory above idle, ${at}`, peak, ["the result", size], 6, "MB");
      report(`Ingest time, ${at}`, ms, ["a tenth of the rows", smaller.ms], 12);
      report(`Peak memory above idle, ${at}`, peak, ["a tenth of the rows", smaller.peak], 12, "MB");
    }
  }
}

export async function catalog() {
  const small = SETS.cities(0.001);
  async function filled(count: number) {
    const service = await startService();
    let left = count;
    const fill = async () => {
      while (left-- > 1) await store(service.client, small);
    };
    await Promise.all([fill(), fill(), fill(), fill()]);
    return { ...service, spool_id: await store(service.client, small) };
  }
  await using(filled(10_000), (many) =>
    using(filled(100), async (few) => {
      const query =
        ({ client, spool_id }) =>
        (turn: number) =>
          client.query({ spool_id, filters: [{ column: "lat", operator: "gt", value: turn / 1e3 }] });
      const lists = await race(500, [() => many.client.list({}), () => few.client.list({})], 300);
      const queries = await race(500, [query(many), query(few)], 300);
      report("List with 10,000 spools stored", lists[0], ["with 100", lists[1]], 2);
      report("Query with 10,000 spools stored", queries[0], ["with 100", queries[1]], 2);
    }),
  );
}

export async function stream() {
  const rows = 5_000_000;
  await using(startService(), ({ url, child }) =>
    using(connect(OWN, { SPOOLER_URL: url }), async ({ call, pid }) => {
      const ms = await time(async () => {
        const { total_records } = largestSpool(await call("stream", { rows }));
        if (total_records !== rows) throw new Error(`The stream gave ${total_records} rows.`);
      });
      const measure = `streaming 5,000,000 rows in ${figure(ms / 1000)} s`;
      report(`Adapter's peak memory, ${measure}`, memory(pid).peak, ["allowed", 300], 1, "MB");
      report(
        `Service's peak memory, ${measure}`,
        memoryWithChildren(child.pid).peak,
        ["allowed", 300],
        1,
        "MB",
      );
    }),
  );
}
