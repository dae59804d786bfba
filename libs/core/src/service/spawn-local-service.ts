import { type ChildProcess, spawn } from "node:child_process";
import { closeSync, mkdirSync, openSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { messageOf, SpoolError } from "@spindl/contracts";
import { dataFolder } from "@spindl/contracts/data-folder";
import { EXIT_FOLDER_IN_USE, localFolder } from "@spindl/contracts/local-service";
import { serviceProgram } from "./service-program.js";

const MAX_LOG_BYTES = 1024 * 1024;

/** The service outlives the adapter and serves others, so it gets none of a wrapped server's secrets. */
const PASSED_ON = new Set([
  ...["PATH", "HOME", "USERPROFILE", "SYSTEMROOT", "TMPDIR", "TEMP", "TMP", "LD_LIBRARY_PATH"],
  ...["SPOOLER_IDLE_SECONDS", "SPOOLER_QUOTA_BYTES", "SPOOLER_LOG_LEVEL"],
  ...["SPOOLER_QUERY_SECONDS", "SPOOLER_QUERY_BYTES"],
]);

/**
 * A go-between that starts the service, and exits with 0 once it listens, or else with its code. Some clients kill all
 * their descendants as they exit, and without its parent the service is no longer one.
 */
const STARTER = [
  'const options = { stdio: ["ignore", "pipe", "inherit"], detached: true, windowsHide: true };',
  'const service = require("node:child_process").spawn(process.execPath, process.argv.slice(1), options);',
  'service.stdout.once("data", () => process.exit(0));',
  'service.once("exit", (code) => process.exit(code || 1));',
].join(" ");

export function makeLocalFolder(): void {
  mkdirSync(localFolder(), { recursive: true, mode: 0o700 });
}

/** Also tells where in the log this run begins. */
function spawnWithLog(logFile: string): { child: ChildProcess; logStart: number } {
  makeLocalFolder();
  const size = statSync(logFile, { throwIfNoEntry: false })?.size ?? 0;
  const isFull = size > MAX_LOG_BYTES;
  const log = openSync(logFile, isFull ? "w" : "a", 0o600);
  const passed = Object.entries(process.env).filter(([name]) => PASSED_ON.has(name.toUpperCase()));
  try {
    const child = spawn(process.execPath, ["-e", STARTER, serviceProgram(), "serve", "--local"], {
      env: { ...Object.fromEntries(passed), SPINDL_DATA_FOLDER: dataFolder() },
      cwd: localFolder(),
      stdio: ["ignore", "ignore", log],
      detached: true,
      windowsHide: true,
    });
    return { child, logStart: isFull ? 0 : size };
  } finally {
    closeSync(log);
  }
}

function lastComplaint(logFile: string, from: number): string | undefined {
  const lines = readFileSync(logFile).subarray(from).toString();
  return lines.match(/(?<=^spindl: ).*/gm)?.at(-1);
}

/** Resolves once the new service listens, or has found another in its folder. */
export async function spawnLocalService(limitMs: number): Promise<"listening" | "in use"> {
  const logFile = join(localFolder(), "service.log");
  try {
    const { child, logStart } = spawnWithLog(logFile);
    const code = await new Promise<number | null>((resolve, reject) => {
      const late = AbortSignal.timeout(limitMs);
      late.onabort = () => reject(new Error(`It was silent for ${limitMs / 1000} s. See ${logFile}.`));
      child.once("exit", resolve).once("error", reject);
    }).finally(() => child.unref());
    if (code === 0) return "listening";
    if (code === EXIT_FOLDER_IN_USE) return "in use";
    throw new Error(lastComplaint(logFile, logStart) ?? `See ${logFile}.`);
  } catch (error) {
    throw new SpoolError("SPOOLER_UNAVAILABLE", `The local service did not start: ${messageOf(error)}`);
  }
}
