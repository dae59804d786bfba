import { homedir } from "node:os";
import { basename, dirname, resolve, sep } from "node:path";

/** The project that a config file belongs to: its folder, or the one above an editor's. */
export function workspaceOf(file: string): string {
  const folder = dirname(resolve(file));
  return [".vscode", ".cursor"].includes(basename(folder)) ? dirname(folder) : folder;
}

/** Fills in the variables of Claude Code, Cursor and VS Code. Throws for one that has no value. */
export function expandVariables(text: string, workspace: string): string {
  const known = new Map([
    ["workspaceFolder", workspace],
    ["workspaceFolderBasename", basename(workspace)],
    ["userHome", homedir()],
    ["pathSeparator", sep],
    ["/", sep],
  ]);
  return text.replace(
    /\$\{(?:env:)?([^{}]+?)(?::-([^{}]*))?\}/g,
    (whole, name: string, fallback?: string) => {
      if (name.startsWith("input:")) {
        throw new Error(`only VS Code can ask for ${whole}; use an environment variable in its place`);
      }
      const set = known.get(name) ?? process.env[name];
      const value = fallback === undefined ? set : set || fallback;
      if (value === undefined) throw new Error(`the environment variable ${name} is not set`);
      return value;
    },
  );
}
