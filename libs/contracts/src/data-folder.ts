import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Where spindl keeps this user's data, by each system's convention. It may not exist yet. */
export function dataFolder(): string {
  if (process.env.SPINDL_DATA_FOLDER) return resolve(process.env.SPINDL_DATA_FOLDER);
  const folders: Partial<Record<NodeJS.Platform, string>> = {
    win32: process.env.LOCALAPPDATA,
    darwin: join(homedir(), "Library", "Application Support"),
  };
  const folder = folders[process.platform] || process.env.XDG_DATA_HOME || join(homedir(), ".local", "share");
  return join(folder, "spindl");
}
