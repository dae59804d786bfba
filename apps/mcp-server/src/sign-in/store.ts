// Each server's sign-in is one file, which every adapter of this user reads and only the user can.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, unwatchFile, watchFile } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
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
  /** When the user logged in, which a renewal leaves as it is. */
  since: string;
  issuer: Issuer;
  /** What the tokens are bound to (RFC 8707). Absent if the user said that the issuer refuses it. */
  resource?: string;
  /** The user said that the issuer checks PKCE, though its metadata does not. */
  assumePkce?: boolean;
  grant: "authorization_code" | "client_credentials";
  client: OAuthClientInformationMixed;
  /** Whether the user named the client. Otherwise spindl registered it. */
  clientGiven: boolean;
  redirectUri?: string;
  scope?: string;
  /** Scopes that the server has asked for since the login, for the next login to request. */
  lackingScope?: string;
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
  await writeFile(`${file}.new`, JSON.stringify(signIn, null, 2), { mode: 0o600, flush: true });
  await replace(`${file}.new`, file);
}

/** Windows refuses to replace a file during the moment in which another process reads it. */
async function replace(draft: string, file: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await rename(draft, file);
    } catch (error) {
      if (process.platform !== "win32" || tries === 20) throw error;
      await delay(50);
    }
  }
}

export function removeSignIn(url: string): void {
  for (const file of [fileOf(url), `${fileOf(url)}.new`]) rmSync(file, { force: true });
}

/**
 * Runs `change` while no other process can change this sign-in. A process that stalls, as when the machine
 * sleeps, loses the lock. So a `change` that has waited for anything asks `isHeld` before it writes.
 */
export async function whileLocked<Result>(
  url: string,
  change: (isHeld: () => boolean) => Promise<Result>,
): Promise<Result> {
  const { lock } = await import("proper-lockfile");
  mkdirSync(signInFolder(), { recursive: true, mode: 0o700 });
  let isLost = false;
  const onCompromised = (): void => {
    isLost = true;
  };
  const release = await lock(fileOf(url), { ...LOCK, realpath: false, onCompromised });
  // proper-lockfile notices a lost lock only after seconds, and until then would release the next holder's.
  const [holderFile, holder] = [`${fileOf(url)}.holder`, randomUUID()];
  const isHeld = (): boolean =>
    !isLost && existsSync(holderFile) && readFileSync(holderFile, "utf8") === holder;
  await writeFile(holderFile, holder, { mode: 0o600 }).catch(async (error: unknown) => {
    await release();
    throw error;
  });
  try {
    return await change(isHeld);
  } finally {
    if (isHeld()) {
      rmSync(holderFile, { force: true });
      await release().catch(() => {});
    }
  }
}

/**
 * Tells of a new login until the returned function is called. Renewals are not told: adapters whose server
 * refuses every token would wake each other without end.
 */
export function watchForLogin(url: string, onLogin: () => void): () => void {
  const file = fileOf(url);
  const before = readSignIn(url)?.since;
  const listener = (): void => {
    if (readSignIn(url)?.since !== before) onLogin();
  };
  watchFile(file, { interval: WATCH_MS, persistent: false }, listener);
  return () => unwatchFile(file, listener);
}
