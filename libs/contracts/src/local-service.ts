// How the user's local service and the programs that use it find each other.
import { createHmac } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { dataFolder } from "./data-folder.js";

/** Apart from the catalog of `spindl serve`, so that both can run. */
export const localFolder = (): string => join(dataFolder(), "local");
export const addressFile = (): string => join(localFolder(), "address.json");

/** The exit code of a service that finds another in its folder. */
export const EXIT_FOLDER_IN_USE = 75;

export const LOCAL_ROUTES = { proof: "/local/proof", stop: "/local/stop" } as const;

/** Releases read each other's address files, so members may be added but not changed. */
const localAddress = z.object({
  url: z.string().regex(/^http:\/\/127\.0\.0\.1:\d+$/),
  /** New at each start. Only the user can read the file, and so only the user can call the service. */
  token: z.string(),
  pid: z.number().int().positive(),
  version: z.string(),
  /** The file that the service runs from, and its {@link stampOf} at the start. */
  program: z.string(),
  stamp: z.number().optional(),
});

export type LocalAddress = z.infer<typeof localAddress>;

/** A damaged file counts as none. */
export function readAddress(): LocalAddress | undefined {
  try {
    return localAddress.parse(JSON.parse(readFileSync(addressFile(), "utf8")));
  } catch {
    return undefined;
  }
}

/** Changes when an upgrade replaces or removes a file. */
export const stampOf = (file: string): number | undefined =>
  statSync(file, { throwIfNoEntry: false })?.mtimeMs;

/** Shows that the service knows the token, without giving it away. */
export const proofOf = (token: string, challenge: string): string =>
  createHmac("sha256", token).update(challenge).digest("hex");
