import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HOOKED_CLIENTS } from "../hook/hooked-clients.js";
import type { HookedName } from "../install/hooks.js";
import { EXPLAIN_FLAG } from "../install/marks.js";
import type { Finding } from "./check-entry.js";

const ROWS = 10_000;

/** Runs the hook's own command on a made-up large result, which it should store and summarise. */
export function checkHook(name: HookedName, [command = "", ...args]: string[]): Finding {
  const folder = mkdtempSync(join(tmpdir(), "spindl-doctor-"));
  try {
    const rows = Array.from({ length: ROWS }, (_, id) => ({ id, checked: true }));
    const input = JSON.stringify(HOOKED_CLIENTS[name].sample(JSON.stringify({ rows }), folder));
    // The test's spool expires at once.
    const env = { ...process.env, SPOOLER_DEFAULT_TTL_SECONDS: "1" };
    const { stdout, stderr, status } = spawnSync(command, [...args, EXPLAIN_FLAG], {
      input,
      env,
      encoding: "utf8",
    });
    if (status !== 0) return { state: "fault", detail: "its command does not start. Run `spindl install`." };
    if (stdout) return { state: "ok" };
    return { state: "fault", detail: stderr.trim() || "it passed a large result unchanged." };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
