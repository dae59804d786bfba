import { spawn } from "node:child_process";

const POSIX = `
PATH="$PATH:/usr/bin:/bin"
read _
for signal in 0 TERM; do
  for _ in 1 2 3 4 5 6 7 8 9 10; do kill -s $signal -- -$1 || exit; signal=0; sleep 0.1; done
done
kill -s KILL -- -$1`;

/** Windows has no SIGTERM. Without /F, taskkill asks the programs to close, which is the nearest thing. */
const WINDOWS = `
const { spawnSync } = require("node:child_process");
const { setTimeout: delay } = require("node:timers/promises");
const pid = process.argv[1];
function isRunning() {
  try {
    return process.kill(Number(pid), 0);
  } catch {
    return false;
  }
}
process.stdin.resume().on("end", async () => {
  for (const flags of [["/T"], ["/T", "/F"]]) {
    for (let tenths = 0; tenths < 10 && isRunning(); tenths++) await delay(100);
    if (!isRunning()) return;
    spawnSync("taskkill", [...flags, "/PID", pid], { windowsHide: true });
  }
});`;

/**
 * Starts a watchdog that ends a process group once the watchdog's standard input closes: on `end()`, or when
 * the adapter dies, even by SIGKILL. The group has a second to leave, and another after SIGTERM.
 */
export function watchTree(pid: number): { end(): Promise<void> } {
  const [command, ...args] =
    process.platform === "win32"
      ? [process.execPath, "-e", WINDOWS]
      : ["/bin/sh", "-c", POSIX, "spindl-watchdog"];
  const watchdog = spawn(command as string, [...args, String(pid)], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    windowsHide: true,
  });
  watchdog.stdin.on("error", () => {});
  const ended = new Promise<void>((resolve) => watchdog.once("exit", resolve).once("error", () => resolve()));
  return {
    end() {
      watchdog.stdin.end();
      return ended;
    },
  };
}
