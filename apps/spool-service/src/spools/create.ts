import { type Created, checkLimit, type createRequest, type Parsed, SpoolError } from "@spindl/contracts";
import { checkQuota } from "../catalog/spool-writes.js";
import { savedBySpooling } from "../insight/savings.js";
import { receive } from "./receive.js";
import type { ServiceCall } from "./service.js";
import { replayed, storeResult } from "./store.js";

export async function create(
  call: ServiceCall,
  request: Parsed<typeof createRequest>,
  body: AsyncIterable<Uint8Array>,
): Promise<Created> {
  const { service, caller } = call;
  const earlier = await replayed(call, request);
  const stored = earlier ? 0 : (await service.catalog.spools.stored(caller.workspace)).bytes;
  let bytes = 0;

  async function* withinLimits(): AsyncIterable<Uint8Array> {
    try {
      for await (const chunk of body) {
        bytes += chunk.length;
        if (["records", "pages", "calls"].includes(request.format)) checkLimit("stream_bytes", bytes);
        else checkLimit("upload_bytes", bytes, "Ask the source for less, or send it as a stream of records.");
        checkQuota(stored, bytes, service.settings.quotaBytes);
        yield chunk;
      }
    } catch (error) {
      if (error instanceof SpoolError) throw error;
      throw new SpoolError(
        "VALIDATION_ERROR",
        `The upload broke off after ${bytes} bytes, so nothing was stored.`,
      );
    }
  }

  if (earlier) {
    // Read the body to its end, as a client that is still sending may never read its reply.
    for await (const _ of withinLimits());
    return earlier;
  }
  return storeResult(call, {
    request,
    owner: caller.owner,
    build: (files, resultId) => receive(call, request, withinLimits(), files, resultId),
    tokensSaved: () => savedBySpooling(request, bytes),
  });
}
