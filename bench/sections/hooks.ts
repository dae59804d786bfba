// The hook as a client runs it: a new process for each result, with the local service running already.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folder } from "../data.js";
import { BARE, connect } from "../mcp.js";
import { race, using } from "../measure.js";
import { report } from "../report.js";

export async function hooks() {
  const home = join(folder, "hooks");
  const outputs = join(home, ".claude", "chat", "tool-results");
  mkdirSync(outputs, { recursive: true });
  writeFileSync(join(home, ".claude.json"), "{}");
  const env = { HOME: home, SPINDL_DATA_FOLDER: join(home, "data") };
  const node = (args: string[], input = "") =>
    spawnSync(process.execPath, args, { env, input, encoding: "utf8" }).stdout;
  node(["dist/cli.js", "install", "--yes", "--hooks", "--client", "claude-code"]);

  const hook = (tool_response: unknown) => {
    const transcript_path = join(home, ".claude", "chat.jsonl");
    const payload = { transcript_path, tool_name: "mcp__web__file", tool_input: {}, tool_response };
    return node(["dist/hook/main.cjs", "claude-code"], JSON.stringify(payload));
  };
  const bare = () => node(["-e", ""]);
  const [small, start] = await race(25, [() => hook([{ type: "text", text: "Nothing is late." }]), bare]);
  report("Hook, a small result", small, ["starting Node", start], 1.3);

  const flights = readFileSync("node_modules/vega-datasets/data/flights-20k.json");
  const path = join(outputs, "flights.txt");
  writeFileSync(path, flights);
  const notice = `Error: result (large) exceeds maximum allowed tokens. Output has been saved to ${path}.\n`;
  const summarised = (reply: string) => {
    if (!reply.includes("20000 rows")) throw new Error(`No summary: ${reply.slice(0, 200)}`);
  };
  const wrap = [
    "dist/cli.js",
    "wrap",
    "--client",
    "claude-code",
    "--prefix",
    "bench",
    "--",
    process.execPath,
    ...BARE,
  ];
  const [large, wrapped] = await using(connect(wrap, { ...env, SPOOLER_URL: "local" }), ({ call }) =>
    race(15, [() => summarised(hook(notice)), async () => summarised(await call("file", { path }))]),
  ).finally(() => node(["dist/cli.js", "stop"]));
  report("Hook, 1.8 MB", large, ["through `wrap`, plus starting Node", wrapped + start], 1.5);
}
