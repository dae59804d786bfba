import { randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf, SpoolError } from "@spindl/contracts";
import { dataFolder } from "@spindl/contracts/data-folder";
import { ToolError } from "../reply/errors.js";

/** The time helps a person find the file. The random part is what keeps it from replacing another. */
function newFileName(extension: string): string {
  const time = new Date().toISOString().slice(0, 19).replace("T", "-").replaceAll(":", "");
  return `spindl-${time}-${randomBytes(6).toString("hex")}.${extension}`;
}

/** Writes a new file for the user, whole or not at all, and gives its path. A model never chooses its name or place. */
export async function writeExportFile(
  chunks: AsyncIterable<Uint8Array>,
  extension: string,
  chosenFolder: string | undefined,
): Promise<string> {
  const folder = resolve(chosenFolder ?? join(dataFolder(), "exports"));
  const path = join(folder, newFileName(extension));
  const draft = `${path}.part`;
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await pipeline(chunks, createWriteStream(draft, { flags: "wx", mode: 0o600 }));
    await rename(draft, path);
    return path;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    if (error instanceof SpoolError) throw error;
    throw new ToolError(`Cannot write into ${folder}: ${messageOf(error)}`, {
      suggestion: "Ask the user to check this server's SPOOLER_EXPORT_DIR.",
    });
  }
}
