import { createHmac, timingSafeEqual } from "node:crypto";
import { type anyExportRequest, type Link, type Parsed, SpoolError } from "@spindl/contracts";
import { decode, encode } from "../encoding.js";
import { type Caller, type Claims, claimsFor } from "./identify.js";

/** A link acts as the caller who made it, for one query, as often as it is followed until it expires. It dies with that caller's token. */
export interface Signed {
  claims: Claims;
  request: Parsed<typeof anyExportRequest>;
  expiresAt: number;
}

/** What proxies commonly let through in a request line. */
const MAX_LINK_CHARS = 8000;

const signatureOf = (key: string, payload: string): string =>
  createHmac("sha256", key).update(payload).digest("base64url");

export function signLink(
  key: string,
  caller: Caller,
  request: Signed["request"],
  seconds: number,
): Omit<Link, "total_rows"> {
  const signed: Signed = { claims: claimsFor(caller), request, expiresAt: Date.now() + seconds * 1000 };
  const payload = Buffer.from(encode(signed)).toString("base64url");
  const path = `/export?link=${payload}.${signatureOf(key, payload)}`;
  if (path.length > MAX_LINK_CHARS) {
    const message = `This link would have ${path.length} characters, where the limit is ${MAX_LINK_CHARS}.`;
    const suggestion = "Shorten the query, save it as a spool first, or use `spindl export`.";
    throw new SpoolError("LIMIT_EXCEEDED", message, { limit: "link_length", suggestion });
  }
  return { path, expires_at: new Date(signed.expiresAt).toISOString() };
}

export function openLink(key: string, link: string): Signed {
  const [payload = ""] = link.split(".");
  const [given, expected] = [Buffer.from(link), Buffer.from(`${payload}.${signatureOf(key, payload)}`)];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
    throw new SpoolError("UNAUTHORIZED", "This link is not valid.");
  }
  const signed = decode<Signed>(Buffer.from(payload, "base64url").toString());
  if (signed.expiresAt <= Date.now()) {
    throw new SpoolError("UNAUTHORIZED", "This link has expired.", { suggestion: "Ask for a new one." });
  }
  return signed;
}
