import { randomBytes, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { messageOf } from "@spindl/contracts";
import type { TokenRecords } from "../catalog/token-records.js";
import { codeOf } from "../failures.js";
import { DEFAULT_WORKSPACE, SERVICE_SETTINGS, type ServiceSettings } from "../settings.js";

export const newSecret = (): string => `spindl_${randomBytes(32).toString("base64url")}`;

/** The file appears whole, and of replicas that start together the first one's stays. */
async function createTokenFile(file: string, secret: string): Promise<void> {
  const draft = `${file}.${randomUUID()}`;
  await mkdir(dirname(file), { recursive: true });
  await writeFile(draft, `${secret}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, file);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
  } finally {
    await rm(draft);
  }
}

async function secretIn(file: string, fresh: string): Promise<string> {
  if (!existsSync(file)) await createTokenFile(file, fresh);
  return (await readFile(file, "utf8")).trim();
}

/** Stores the tokens that the settings give: an admin token, and a write token for adapters. */
export async function adoptFirstTokens(tokens: TokenRecords, settings: ServiceSettings): Promise<void> {
  async function secretOf(
    setting: "token" | "tokenFile" | "writeTokenFile",
    fresh = newSecret(),
  ): Promise<string | undefined> {
    const value = settings[setting];
    if (value === undefined) return undefined;
    try {
      const secret = setting === "token" ? value : await secretIn(value, fresh);
      if (/^[ -~]+$/.test(secret)) return secret;
      throw new Error("a token is one line of ASCII text");
    } catch (error) {
      throw new Error(`Cannot use ${SERVICE_SETTINGS[setting].variable}: ${messageOf(error)}.`);
    }
  }

  const given = await secretOf("token");
  const filed = await secretOf("tokenFile", given);
  const admin = given ?? filed;
  const write = await secretOf("writeTokenFile");
  if (write && write === admin) throw new Error("SPOOLER_WRITE_TOKEN_FILE must not hold the admin token.");
  const workspace = DEFAULT_WORKSPACE;
  if (admin) await tokens.adopt(admin, { name: "first-admin", role: "admin", workspace });
  if (write) await tokens.adopt(write, { name: "first-write", role: "write", workspace });
}
