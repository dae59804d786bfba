// What a user of `wrap` waits for, against doing without it: the server alone, and jq on a saved file.
import { deepStrictEqual } from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import { BARE, connect } from "../mcp.js";
import { median, time, using } from "../measure.js";
import { printRow, report } from "../report.js";
import { CITIES_BYTES, citiesOf, FILESYSTEM } from "./everyday.js";

const SQL = "SELECT country, count(*) FROM spool GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3";
const JQ = "group_by(.country)|map([.[0].country,length])|sort_by(-.[1],.[0])[:3]";

const wrapped = (server: string[]) => [
  "dist/cli.js",
  "wrap",
  "--prefix=bench",
  "--client=claude-code",
  "--",
  process.execPath,
  ...server,
];

async function startUp(name: string, server: string[]) {
  const [ours, alone] = [[], []];
  for (let turn = 0; turn < 11; turn++) {
    for (const [args, times] of [
      [wrapped(server), ours],
      [server, alone],
    ]) {
      let started: Awaited<ReturnType<typeof connect>>;
      times.push(await time(async () => (started = await connect(args))));
      await started.stop();
    }
  }
  report("Start to the list of tools, through `wrap`", median(ours), [`${name} alone`, median(alone)], 1.4);
}

async function storeAndAsk(size: string, bytes: number, adapters: number) {
  const { path } = citiesOf(bytes);
  const [ours, firsts, jq] = [[], [], []];
  for (let turn = 0; turn < adapters; turn++) {
    await using(connect(wrapped(BARE)), async ({ call }) => {
      for (let round = 0; round < 5; round++) {
        let [reply, output] = ["", ""];
        const taken = await time(async () => {
          const [id] = /s[0-9a-f]{14}/.exec(await call("file", { path }));
          reply = await call("spooler_sql", { sql: SQL.replace("spool", id) });
        });
        ours.push(taken);
        if (round === 0) firsts.push(taken);
        jq.push(await time(() => (output = execFileSync("jq", ["-c", JQ, path], { encoding: "utf8" }))));
        deepStrictEqual(JSON.parse(reply).rows, JSON.parse(output));
      }
    });
  }
  const reference: [string, number] = ["jq", median(jq)];
  report(`Storing ${size} and one question, in a new adapter's first five`, median(ours), reference, 1);
  report("The first of those, which starts the service", median(firsts), reference);
}

export async function waiting() {
  await startUp("a bare SDK server", BARE);
  await startUp("the filesystem server", FILESYSTEM);
  if (spawnSync("jq", ["--version"]).error) {
    process.exitCode = 1;
    return printRow(
      "Storing and one question",
      "**not measured**",
      "jq is not installed, or not on PATH",
      "",
      "",
    );
  }
  await storeAndAsk("100 kB", 100e3, 5);
  await storeAndAsk("1 MB", 1e6, 5);
  await storeAndAsk("17 MB", CITIES_BYTES, 1);
}
