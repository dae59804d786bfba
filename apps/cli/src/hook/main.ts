// The program that a client runs after each tool: `node dist/hook/main.cjs CLIENT`, with the payload on standard input.
// It prints the client's answer, or nothing, and then the original passes. Most results are small, so it is a bundle
// of its own, in CommonJS, which Node starts sooner, and it loads the core only for a large one.
import { readFileSync } from "node:fs";
import type { HookedName } from "../install/hooks.js";
import { EXPLAIN_FLAG, HOOK_SECONDS, SMALL_CHARS } from "../install/marks.js";
import { HOOKED_CLIENTS } from "./hooked-clients.js";

async function answerOf(client: HookedName): Promise<object | undefined> {
  const payload = readFileSync(0, "utf8");
  const seen = await HOOKED_CLIENTS[client].read(JSON.parse(payload));
  if (!seen || (!seen.copy && payload.length < SMALL_CHARS)) return undefined;
  setTimeout(() => process.exit(0), HOOK_SECONDS * 1000);
  return (await import("./host.js")).answerFor(seen, client);
}

answerOf(process.argv[2] as HookedName).then(
  (answer) =>
    answer ? process.stdout.write(JSON.stringify(answer), () => process.exit(0)) : process.exit(0),
  (error) => {
    // Gemini CLI would show the user whatever a hook writes, so only `spindl doctor` asks for the reason.
    if (process.argv.includes(EXPLAIN_FLAG)) console.error(error instanceof Error ? error.message : error);
    process.exit(0);
  },
);
