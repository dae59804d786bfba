// The words with which a client starts spindl.
import { realpathSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";

/** Folders that version and package managers make for one shell or one command. */
const SHORT_LIVED = /[\\/](fnm_multishells|yarn--[\d.-]+|xfs-[\da-f]+)[\\/]/;

function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

export const isSameFile = (a: string, b: string): boolean => a === b || (realPath(a) ?? a) === realPath(b);

function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(isAbsolute);
  return folders.map((folder) => join(folder, name)).filter(realPath);
}

/** A link such as /opt/homebrew/bin/node outlasts an upgrade, which the versioned file behind it does not. */
function lastingPath(file: string, candidates: string[]): string {
  const real = realpathSync(file);
  const isLink = (path: string): boolean => path !== real && isSameFile(path, real);
  return candidates.find((path) => isLink(path) && !SHORT_LIVED.test(path)) ?? real;
}

export const runningScript = (): string => process.argv[1] ?? "";

/** Full paths, as a desktop app does not have the shell's PATH. */
export function fullLauncher(): string[] {
  const { execPath } = process;
  const currentSnap = execPath.replace(/^\/snap\/node\/\d+/, "/snap/node/current");
  const nodes = [...onPath(process.platform === "win32" ? "node.exe" : "node"), currentSnap];
  return [lastingPath(execPath, nodes), lastingPath(runningScript(), [runningScript()])];
}

/** For a file that others share: the command's name, if it has one here. The paths of this machine are no use to them. */
export function portableLauncher(): string[] | undefined {
  // npm puts a project's own commands on the PATH only while it runs one.
  const isGlobal = (path: string): boolean => !path.includes("node_modules");
  return onPath("spindl").some(isGlobal) ? ["spindl"] : undefined;
}
