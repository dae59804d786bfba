import type { SpoolInfo } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import type { Removal } from "../catalog/spool-writes.js";
import { findSpool, notFound } from "./find.js";
import type { Service, ServiceCall } from "./service.js";

const LATEST_EXPIRY = Date.UTC(9999, 0);

export function expiryAfter(ttlSeconds: number, now = Date.now()): number | null {
  return ttlSeconds === 0 ? null : Math.min(now + ttlSeconds * 1000, LATEST_EXPIRY);
}

/** Removes files that the catalog does not name. If that fails, a later sweep finds them. */
export async function discard({ files, log }: Service, resultId: string): Promise<void> {
  await files.remove(resultId).catch((err: unknown) => log.warn({ err }, "files were not removed"));
}

function announce(service: Service, type: "retained" | "deleted" | "expired", spool: StoredSpool): void {
  const { info } = spool;
  service.activity.record(spool, {
    type,
    at: new Date().toISOString(),
    spool_id: info.spool_id,
    spool: info,
  });
}

export async function finishRemoval(
  service: Service,
  type: "deleted" | "expired",
  removal: Removal,
): Promise<void> {
  for (const spool of removal.spools) announce(service, type, spool);
  for (const resultId of removal.freed) await discard(service, resultId);
}

export async function retain(call: ServiceCall, spoolId: string, ttlSeconds: number): Promise<SpoolInfo> {
  const found = await findSpool(call, spoolId);
  const spool = await call.service.catalog.spools.setExpiry(found, expiryAfter(ttlSeconds));
  if (!spool) throw notFound(spoolId);
  announce(call.service, "retained", spool);
  return spool.info;
}

export async function remove(call: ServiceCall, spoolId: string): Promise<void> {
  const removal = await call.service.catalog.spools.remove(await findSpool(call, spoolId));
  await finishRemoval(call.service, "deleted", removal);
}
