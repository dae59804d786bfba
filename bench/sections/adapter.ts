import { SETS, saved } from "../data.js";
import { BARE, connect, largestSpool, OWN, WRAPPED } from "../mcp.js";
import { median, memory, race, time, using } from "../measure.js";
import { report } from "../report.js";

export async function wrap() {
  const text = SETS.cities();
  const path = saved("cities.json", text);
  const whole = Buffer.from(text).toString();
  const [ours, parse] = await using(connect(WRAPPED), ({ call }) =>
    race(7, [async () => largestSpool(await call("file", { path })), () => JSON.parse(whole)]),
  );
  report("Whole call through `wrap`, cities", ours, ["JSON.parse", parse], 5);
}

async function startUp() {
  const seen = [OWN, BARE].map((args) => ({ args, times: [], sizes: [] }));
  for (let turn = 0; turn < 15; turn++) {
    for (const { args, times, sizes } of seen) {
      let server: Awaited<ReturnType<typeof connect>>;
      times.push(await time(async () => (server = await connect(args))));
      sizes.push(memory(server.pid).now);
      await server.stop();
    }
  }
  const [own, bare] = seen;
  report("Start to first tools/list", median(own.times), ["bare SDK server", median(bare.times)], 1.3);
  report("Adapter's idle memory", median(own.sizes), ["bare SDK server", median(bare.sizes)], 1.3, "MB");
}

export async function adapter() {
  await startUp();
  const servers = await Promise.all([OWN, WRAPPED, BARE].map((args) => connect(args)));
  const calls = servers.map(
    ({ call }) =>
      () =>
        call("echo", { text: "hello" }),
  );
  const [own, wrapped, bare] = await race(3000, calls, 1000).finally(() =>
    Promise.all(servers.map(({ stop }) => stop())),
  );
  report("Small call to an own tool", own, ["bare SDK server", bare], 1.2);
  report("Small call through `wrap`", wrapped, ["the upstream directly", bare], 2.5);
}
