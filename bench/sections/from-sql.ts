import { startService } from "../../e2e/support/service.js";
import { connect, largestSpool } from "../mcp.js";
import { memory, race, using } from "../measure.js";
import { report } from "../report.js";

type Server = Awaited<ReturnType<typeof connect>>;

const UPSTREAM = ["bench/servers/paged.mjs"];
const WRAPPED = [
  "dist/cli.js",
  "wrap",
  "--from-sql",
  "--prefix",
  "bench",
  "--",
  process.execPath,
  ...UPSTREAM,
];
const API_MS = 20;

async function eachRow({ call }: Server, calls: number, ms: number) {
  const from_sql = `WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${calls}) SELECT id FROM n`;
  const { total_records } = largestSpool(await call("order", { from_sql, ms }));
  if (total_records !== calls) throw new Error(`${calls} calls gave ${total_records} records.`);
}

async function oneByOne({ call }: Server, calls: number, ms: number) {
  for (let id = 1; id <= calls; id++) await call("order", { id, ms });
}

export async function fromSql() {
  await using(startService(), async ({ url, child }) => {
    const env = { SPOOLER_URL: url, SPINDL_MAX_CALLS: "10000", SPINDL_PAGING_SECONDS: "600" };
    await using(connect(WRAPPED, env), async (wrapped) => {
      const [ours, direct] = await using(connect(UPSTREAM, {}, ""), (upstream) =>
        race(1, [() => eachRow(wrapped, 1000, API_MS), () => oneByOne(upstream, 1000, API_MS)], 0),
      );
      report(
        `\`from_sql\`, 1,000 calls of 2 kB, ${API_MS} ms each`,
        ours,
        ["calling one by one", direct],
        0.4,
      );
      const peaks = () => [wrapped.pid, child.pid].map((pid) => memory(pid).peak);
      const before = peaks();
      await eachRow(wrapped, 10_000, 0);
      for (const [index, peak] of peaks().entries()) {
        const measure = `${["Adapter", "Service"][index]}'s peak memory, 10,000 calls`;
        report(measure, peak, ["1,000 calls", before[index]], 1.5, "MB");
      }
    });
  });
}
