import { readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";

/**
 * The file in which a client saved an output. A server can imitate the notice that names it, so with links resolved
 * it must lie in the client's `folder`, at a path below it that matches `within`. Otherwise this throws.
 */
export function readSavedOutput(path: string, folder: string, within: RegExp): Buffer {
  const real = realpathSync(path);
  const below = relative(realpathSync(folder), real);
  const steps = below.split(sep);
  const isInside = steps[0] !== ".." && !isAbsolute(below) && within.test(steps.join("/"));
  // Copilot CLI's folder is the temporary one, where other users write too.
  const stats = statSync(real);
  const isOwn = stats.isFile() && stats.uid === (process.getuid?.() ?? stats.uid);
  if (!isInside || !isOwn) throw new Error(`${path} is not an output that the client saved.`);
  return readFileSync(real);
}

export const savedAt = (path: string): string => `It is also saved at ${path}`;
