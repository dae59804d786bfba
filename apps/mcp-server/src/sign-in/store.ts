// Each server's sign-in is one file, which every adapter of this user reads and only the user can.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, unwatchFile, watchFile } from "node:fs";
import { open, rename } from "node:fs/promises";
import { join } from "node:path";
import type { AuthorizationServerMetadata, OAuthClientInformationMixed } from "@modelcontextprotocol/client";
import { dataFolder } from "@spindl/contracts/data-folder";

/** Who issues a server's tokens. */
export interface Issuer {
  url: string;
  /** Absent for a server of revision 2025-03-26 that relies on the default endpoints. */
  metadata?: AuthorizationServerMetadata;
}

export interface Tokens {
  access: string;
  refresh?: string;
  /** Shortly before the access token expires, in milliseconds since 1970. */
  renewAt?: number;
}

export interface SignIn {
  server: string;
  issuer: Issuer;
  /** What the tokens are bound to (RFC 8707). */
  resource: string;
  grant: "authorization_code" | "client_credentials";
  client: OAuthClientInformationMixed;
  /** Whether the user named the client. Otherwise spindl registered it. */
  clientGiven: boolean;
  redirectUri?: string;
  /** What was asked for, and what the server has demanded since. */
  scope?: string;
  /** Absent once the issuer has refused to renew them. */
  tokens?: Tokens;
}

const WATCH_MS = 250;
/** A lock whose holder was killed is taken over after 10 s, and a request to an issuer may take 20 s. */
const LOCK = { stale: 10_000, retries: { retries: 450, factor: 1, minTimeout: 100 } };

/** The address that a sign-in is kept under. It has no query, which may hold a key. */
export function serverAddress(url: string): string {
  const { origin, pathname } = new URL(url);
  return `${origin}${pathname}`;
}

function signInFolder(): string {
  return join(dataFolder(), "sign-ins");
}

function fileOf(url: string): string {
  const digest = createHash("sha256").update(serverAddress(url).replace(/\/+$/, "")).digest("hex");
  return join(signInFolder(), `${digest.slice(0, 32)}.json`);
}

/** A file that is damaged or cannot be read counts as none, and the next login replaces it. */
export function readSignIn(url: string): SignIn | undefined {
  try {
    const signIn = JSON.parse(readFileSync(fileOf(url), "utf8"));
    return signIn.issuer.url && signIn.client.client_id ? signIn : undefined;
  } catch {
    return undefined;
  }
}

/** Readers see the old file or the new one, never a part. Call it inside {@link whileLocked}. */
export async function writeSignIn(signIn: SignIn): Promise<void> {
  const file = fileOf(signIn.server);
  const draft = await open(`${file}.new`, "w", 0o600);
  try {
    await draft.writeFile(JSON.stringify(signIn, null, 2));
    await draft.sync();
  } finally {
    await draft.close();
  }
  await rename(`${file}.new`, file);
}

export function removeSignIn(url: string): void {
  for (const file of [fileOf(url), `${fileOf(url)}.new`]) rmSync(file, { force: true });
}

/** Runs `change` while no other process can change this sign-in. */
export async function whileLocked<Result>(url: string, change: () => Promise<Result>): Promise<Result> {
  const { lock } = await import("proper-lockfile");
  mkdirSync(signInFolder(), { recursive: true, mode: 0o700 });
  // A lock is lost if the machine sleeps while it is held. By default, that would end the process.
  const release = await lock(fileOf(url), { ...LOCK, realpath: false, onCompromised: () => {} });
  try {
    return await change();
  } finally {
    await release().catch(() => {});
  }
}

/** Tells of each login, renewal and logout until the returned function is called. */
export function watchSignIn(url: string, onChange: () => void): () => void {
  const file = fileOf(url);
  // Node also calls it once for a file that does not exist, with zeros.
  const listener = (now: { mtimeMs: number }): unknown => now.mtimeMs > 0 && onChange();
  watchFile(file, { interval: WATCH_MS, persistent: false }, listener);
  return () => unwatchFile(file, listener);
}
