// The folders that a service makes on the way to its own, and removes if it is to leave nothing. When two start at
// once, one may make them and the other get the lock. The first then leaves a note of how many they are.
import { existsSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

const NOTE = "made-folders";

const upwardsFrom = (path: string): string[] =>
  path === dirname(path) ? [] : [path, ...upwardsFrom(dirname(path))];

/** The folders from `path` upwards that do not exist yet. */
export const missingFolders = (path: string): string[] =>
  upwardsFrom(path).filter((folder) => !existsSync(folder));

/** A failure only leaves empty folders behind. */
export async function handOver(made: string[], path: string): Promise<void> {
  if (made.length > 0) await writeFile(join(path, NOTE), String(made.length)).catch(() => undefined);
}

/** The folders from `path` upwards that this service or another made. */
export async function withHandedOver(made: string[], path: string): Promise<string[]> {
  const handed = await readFile(join(path, NOTE), "utf8").then(Number, () => 0);
  await rm(join(path, NOTE), { force: true });
  return upwardsFrom(path).slice(0, Math.max(made.length, handed || 0));
}
