import { spawn } from "node:child_process";

const POSIX = `
read _
for signal in 0 TERM; do
  for _ in 1 2 3 4 5 6 7 8 9 10; do kill -s $signal -- -$1 || exit; signal=0; sleep 0.1; done
done
kill -s KILL -- -$1`;

const WINDOWS = `process.stdin.resume().on("end", () =>
  require("node:child_process").spawnSync("taskkill", ["/T", "/F", "/PID", process.argv[1]], { windowsHide: true }))`;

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
