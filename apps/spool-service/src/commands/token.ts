import { readSettings } from "@spindl/contracts";
import { newSecret } from "@spindl/contracts/token-file";
import { type Grant, TokenRecords } from "../catalog/token-records.js";
import { defaultDbPath, SERVICE_SETTINGS } from "../settings.js";
import { openDatabase } from "../storage.js";

/** Works on the catalog itself, so it needs no token, and a running service sees the change at once. */
async function withTokens<Value>(work: (tokens: TokenRecords) => Promise<Value>): Promise<Value> {
  const { dbPath = defaultDbPath(), databaseUrl } = readSettings(SERVICE_SETTINGS, process.env);
  process.umask(0o077);
  const database = await openDatabase(dbPath, databaseUrl);
  return work(new TokenRecords(database)).finally(database.close);
}

export async function createToken(grant: Grant): Promise<void> {
  const secret = newSecret();
  if (!(await withTokens((tokens) => tokens.add(secret, grant)))) {
    throw new Error(`A token named "${grant.name}" exists. Revoke it first, or choose another name.`);
  }
  console.log(secret);
}

export async function listTokens(): Promise<void> {
  const time = (at: number | null): string => (at === null ? "" : new Date(at).toISOString());
  const rows = (await withTokens((tokens) => tokens.list())).map((token) => [
    ...[token.name, token.role, token.workspace, time(token.created_at)],
    token.revoked_at === null ? "active" : `revoked ${time(token.revoked_at)}`,
  ]);
  const table = [["NAME", "ROLE", "WORKSPACE", "CREATED", "STATE"], ...rows];
  const width = (column: number): number => Math.max(...table.map((row) => row[column]?.length ?? 0));
  const padded = (cell: string, column: number): string => cell.padEnd(width(column));
  for (const row of table) console.log(row.map(padded).join("  ").trimEnd());
}

export async function revokeToken(name: string): Promise<void> {
  if (!(await withTokens((tokens) => tokens.revoke(name)))) {
    throw new Error(`No active token is named "${name}". See \`spindl token list\`.`);
  }
  console.error(`Revoked "${name}".`);
}
