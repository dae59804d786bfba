import { readFile } from "node:fs/promises";
import { messageOf } from "@spindl/contracts";
import { createTokenFileIfMissing, newSecret } from "@spindl/contracts/token-file";
import type { TokenRecords } from "../catalog/token-records.js";
import type { Log } from "../insight/log.js";
import { DEFAULT_WORKSPACE, SERVICE_SETTINGS, type ServiceSettings } from "../settings.js";

async function secretIn(file: string, fresh: string): Promise<string> {
  createTokenFileIfMissing(file, fresh);
  return (await readFile(file, "utf8")).trim();
}

/** Stores the tokens that the settings give: an admin token, and a write token for adapters. */
export async function adoptFirstTokens(
  tokens: TokenRecords,
  settings: ServiceSettings,
  log: Log,
): Promise<void> {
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
  for (const [role, secret] of [
    ["admin", admin],
    ["write", write],
  ] as const) {
    const name = `first-${role}`;
    if (secret && !(await tokens.adopt(secret, { name, role, workspace: DEFAULT_WORKSPACE })))
      log.warn(
        `The ${role} token in the settings was revoked, and stays so. Give a new one to replace "${name}".`,
      );
  }
}
