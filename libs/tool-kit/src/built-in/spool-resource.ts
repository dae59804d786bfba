import { SpoolError } from "@spindl/contracts";
import { fitSummary, reasonOf, roomIn, sampleSize, successFrame } from "@spindl/core";
import { ProtocolFailure } from "../reply/errors.js";
import type { CallContext } from "../tool.js";
import type { SpoolerKit } from "./built-in.js";

const URI_PREFIX = "spindl://spools/";
const mimeType = "application/json";
const JSON_RPC = { resourceNotFound: -32002, internalError: -32603 };

export const SPOOL_TEMPLATE = {
  uriTemplate: `${URI_PREFIX}{spool_id}`,
  name: "spool",
  description: "A stored result's columns, statistics and sample records.",
  mimeType,
};

export type ResourceContents = { contents: { uri: string; mimeType: string; text: string }[] };

/** A spool's summary, or undefined for an address that is not a spool's. */
export async function readSpoolResource(
  kit: SpoolerKit,
  uri: string,
  context: CallContext,
): Promise<ResourceContents | undefined> {
  if (!uri.startsWith(URI_PREFIX)) return undefined;
  const spool_id = uri.slice(URI_PREFIX.length);
  try {
    const service = await kit.store.holding(spool_id, context);
    const spool = await service.describe({ spool_id, sample_size: sampleSize(kit.settings) }, context);
    const names = kit.registry.names(context.instancePrefix);
    const created = { spools: [spool], response_data: null, notes: [] };
    const budget = roomIn(kit.budgets.summary);
    const text = fitSummary(created, successFrame, (name) => names.hintName(name), budget, {}, kit.compact);
    return { contents: [{ uri, mimeType, text }] };
  } catch (error) {
    const missing =
      error instanceof SpoolError &&
      ["SPOOL_NOT_FOUND", "SPOOL_EXPIRED", "VALIDATION_ERROR"].includes(error.code);
    throw new ProtocolFailure(missing ? JSON_RPC.resourceNotFound : JSON_RPC.internalError, reasonOf(error), {
      uri,
    });
  }
}
