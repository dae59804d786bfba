import { startService } from "../../e2e/support/service.js";
import { connect, largestSpool } from "../mcp.js";
import { memory, race, using } from "../measure.js";
import { report } from "../report.js";

type Server = Awaited<ReturnType<typeof connect>>;

const PAGED = ["bench/servers/paged.mjs"];
const WRAPPED = ["dist/cli.js", "wrap", "--prefix", "bench", "--", process.execPath, ...PAGED];
const PAGE_ROWS = 100;
/** About the least that an API on the same network takes for a page. */
const API_MS = 5;

function check(rows: number, pages: number) {
  if (rows !== pages * PAGE_ROWS) throw new Error(`${pages} pages gave ${rows} rows.`);
}

async function allPages({ call }: Server, pages: number, ms = 0) {
  check(largestSpool(await call("orders", { pages, ms, all_pages: true })).total_records, pages);
}

/** What a client must do at the least: ask for each page, and parse it for the next cursor. */
async function oneByOne({ call }: Server, pages: number, ms = 0) {
  let rows = 0;
  let cursor: string | undefined;
  do {
    const page = JSON.parse(await call("orders", { pages, ms, cursor }));
    rows += page.results.length;
    cursor = page.next_cursor;
  } while (cursor);
  check(rows, pages);
}

async function times(wrapped: Server, upstream: Server) {
  const measure = "`all_pages`, 1,000 pages of 100 rows";
  const [ours, tenth, direct] = await race(5, [
    () => allPages(wrapped, 1000),
    () => allPages(wrapped, 100),
    () => oneByOne(upstream, 1000),
  ]);
  report(`${measure}, given at once`, ours, ["100 pages", tenth], 12);
  report(`${measure}, given at once`, ours, ["calling each page directly", direct], 1.5);
  const [waiting, waitingDirect] = await race(
    3,
    [() => allPages(wrapped, 1000, API_MS), () => oneByOne(upstream, 1000, API_MS)],
    0,
  );
  report(`${measure}, ${API_MS} ms each`, waiting, ["calling each page directly", waitingDirect], 1.5);
}

export async function pages() {
  await using(startService(), async ({ url, child }) => {
    const env = { SPOOLER_URL: url, SPINDL_MAX_PAGES: "10000", SPINDL_PAGING_SECONDS: "600" };
    await using(connect(WRAPPED, env), async (wrapped) => {
      await using(connect(PAGED, {}, ""), (upstream) => times(wrapped, upstream));
      const peaks = () => [wrapped.pid, child.pid].map((pid) => memory(pid).peak);
      const before = peaks();
      await allPages(wrapped, 10_000);
      for (const [index, peak] of peaks().entries()) {
        const measure = `${["Adapter", "Service"][index]}'s peak memory, 10,000 pages`;
        report(measure, peak, ["1,000 pages", before[index]], 1.5, "MB");
      }
    });
  });
}
