import { HEADERS, type Role, SpoolError } from "@spindl/contracts";
import { requireRole } from "@spindl/contracts/router";
import * as z from "zod";
import type { Scope } from "../catalog/scope.js";
import type { Token, TokenKey, TokenRecords } from "../catalog/token-records.js";
import { sha256 } from "../encoding.js";
import { DEFAULT_WORKSPACE } from "../settings.js";

/** What a request says of itself, in its headers or through a signed link. */
export interface Claims {
  token: TokenKey | undefined;
  owner: string;
  allOwners: boolean;
  via: string | null;
}

export interface Caller extends Scope {
  /** Null on a service without tokens. */
  name: string | null;
  role: Role;
  tokenId: string | undefined;
  via: string | null;
  /** The token and owner as one text, under which limits are counted. */
  key: string;
}

export type Identify = (claims: Claims) => Promise<Caller>;

const MAX_HEADER_BYTES = 2000;
const ownerPair = z.tuple([z.string(), z.string()]);

function decoded(
  headers: Headers,
  name: string,
  expected: string,
  read: (text: string) => string,
): string | null {
  const value = headers.get(name);
  if (value === null) return null;
  try {
    return read(decodeURIComponent(z.string().max(MAX_HEADER_BYTES).parse(value)));
  } catch {
    const message = `The header ${name} must be ${expected}, URI-encoded in at most ${MAX_HEADER_BYTES} bytes.`;
    throw new SpoolError("VALIDATION_ERROR", message);
  }
}

export function claimsOf(headers: Headers): Claims {
  const [, secret] = /^Bearer +(.+)$/i.exec(headers.get("authorization") ?? "") ?? [];
  const canonical = (text: string): string => JSON.stringify(ownerPair.parse(JSON.parse(text)));
  return {
    token: secret === undefined ? undefined : { secret },
    owner: decoded(headers, HEADERS.owner, "the JSON of [issuer, subject]", canonical) ?? "",
    allOwners: headers.get(HEADERS.allOwners) === "true",
    via: decoded(headers, HEADERS.via, "a tool's name", String),
  };
}

/** What identifies a caller again later, without their secret. */
export function claimsFor({ tokenId, owner, allOwners }: Caller): Claims {
  return { token: tokenId === undefined ? undefined : { id: tokenId }, owner, allOwners, via: null };
}

function refuse(token: Token | undefined, presented: boolean): never {
  const reason = presented
    ? "The spool service does not know this token."
    : "The spool service needs a token.";
  throw new SpoolError("UNAUTHORIZED", token ? `The token "${token.name}" was revoked.` : reason, {
    suggestion: "Run `spindl token create` with the service's settings, and give the token as SPOOLER_TOKEN.",
  });
}

export function identifier(tokens: Pick<TokenRecords, "find" | "any">): Identify {
  return async ({ token: key, owner, allOwners, via }) => {
    const token = key && (await tokens.find(key));
    if (token ? token.revoked_at !== null : await tokens.any()) refuse(token, key !== undefined);
    const { name = null, role = "admin", workspace = DEFAULT_WORKSPACE, id: tokenId } = token ?? {};
    if (allOwners) requireRole(role, "admin", "Seeing every owner's spools");
    return { name, role, workspace, owner, allOwners, tokenId, via, key: `${tokenId} ${owner}` };
  };
}

/** A private service knows one token and stores none, so that a catalog which outlives it is not locked. */
export function onlyToken(secret: string): Pick<TokenRecords, "find" | "any"> {
  const name = "private";
  const token: Token = {
    id: name,
    name,
    role: "admin",
    workspace: DEFAULT_WORKSPACE,
    created_at: 0,
    revoked_at: null,
  };
  const hash = sha256(secret);
  return {
    find: async (key) =>
      ("id" in key ? key.id === token.id : sha256(key.secret) === hash) ? token : undefined,
    any: async () => true,
  };
}
