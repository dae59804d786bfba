// The words with which a client starts spindl.
import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { homedir } from "node:os";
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

/** Whether an entry may keep `old` in place of `path`: it is the same path, or a link to the same file. */
export const isAsLasting = (old: string, path: string): boolean =>
  old === path || (isSameFile(old, path) && old !== realPath(old));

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

/** Where a version manager keeps one version of Node, and the path beside it that follows the user's choice. */
const VERSION_MANAGERS: [version: RegExp, lasting: string][] = [
  // mise, asdf and nodenv
  [/[\\/](installs[\\/]node(js)?|versions)[\\/]\d.*/, "shims"],
  [/[\\/]node-versions[\\/].*/, "aliases/default/bin"], // fnm
  [/[\\/]tools[\\/]image[\\/]node[\\/].*/, "bin"], // Volta
];
/** A version manager's launcher, such as `~/.asdf/shims/node` or `~/.volta/bin/node`. */
const SHIM = /[\\/](shims|\.?volta[\\/]bin)[\\/][^\\/]+$/i;

/** Whether a file lies in one version's folder, and so is lost when that version of Node is removed. */
export const isInNodeVersion = (path: string): boolean =>
  /[\\/]versions[\\/]node[\\/]/.test(path) || VERSION_MANAGERS.some(([version]) => version.test(path));

/** A shim is a program, so it is asked which Node it starts, with no more of a PATH than a desktop app has. */
function startsThisNode(shim: string): boolean {
  const { HOME, USERPROFILE, LOCALAPPDATA } = process.env;
  const env = { HOME, USERPROFILE, LOCALAPPDATA, PATH: "/usr/bin:/bin" };
  const { stdout } = spawnSync(shim, ["-p", "process.execPath"], { cwd: homedir(), env, timeout: 10_000 });
  return isSameFile(String(stdout).trim(), process.execPath);
}

function lastingNode(): string {
  const { execPath } = process;
  const name = process.platform === "win32" ? "node.exe" : "node";
  const managed = VERSION_MANAGERS.filter(([version]) => version.test(execPath)).map(([version, lasting]) =>
    join(execPath.replace(version, ""), lasting, name),
  );
  const shim = [...managed, ...onPath(name).filter((path) => SHIM.test(path))].find(startsThisNode);
  const currentSnap = execPath.replace(/^\/snap\/node\/\d+/, "/snap/node/current");
  return shim ?? lastingPath(execPath, [...onPath(name), currentSnap]);
}

let node: string | undefined;

/** Full paths, as a desktop app does not have the shell's PATH. */
export function fullLauncher(): string[] {
  node ??= lastingNode();
  return [node, lastingPath(runningScript(), [runningScript()])];
}

/** For a file that others share: the command's name, if it has one here. The paths of this machine are no use to them. */
export function portableLauncher(): string[] | undefined {
  // npm puts a project's own commands on the PATH only while it runs one.
  const isGlobal = (path: string): boolean => !path.includes("node_modules");
  return onPath("spindl").some(isGlobal) ? ["spindl"] : undefined;
}
