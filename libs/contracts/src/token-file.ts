import { randomBytes, randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

export const newSecret = (): string => `spindl_${randomBytes(32).toString("base64url")}`;

/** The file appears whole, and of processes that start together the first one's stays. */
export function createTokenFileIfMissing(file: string, secret = newSecret()): void {
  if (existsSync(file)) return;
  const draft = `${file}.${randomUUID()}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, `${secret}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft);
  }
}
