import { delimiter, dirname, isAbsolute } from "node:path";
import { inheritedEnv } from "@spindl/core/inherited-env";

/** Where a program is looked for if there is no PATH at all. */
const DEFAULT_PATH = process.platform === "win32" ? [] : ["/usr/bin", "/bin"];

/**
 * An upstream's environment. A desktop app starts the adapter by Node's full path with a bare PATH, so Node's
 * folder is added at the end: it holds `npx`, and the `node` that such scripts ask for.
 */
export function childEnv(own: Record<string, string> = {}): NodeJS.ProcessEnv {
  const env = { ...inheritedEnv(), ...own };
  // Windows spells it Path, and ignores case.
  const isPath = (name: string): boolean =>
    (process.platform === "win32" ? name.toUpperCase() : name) === "PATH";
  const names = Object.keys(env).filter(isPath);
  const name = names.at(-1) ?? "PATH";
  const path = env[name];
  for (const spelling of names) delete env[spelling];

  const folders = path ? path.split(delimiter) : DEFAULT_PATH;
  // The two differ where Node was started through a link, and npx may lie beside either.
  const nodeFolders = new Set([process.argv0, process.execPath].filter(isAbsolute).map(dirname));
  const missing = [...nodeFolders].filter((folder) => !folders.includes(folder));
  return { ...env, [name]: [...folders, ...missing].join(delimiter) };
}
