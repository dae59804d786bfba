import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { type Created, checkLimit, type createRequest, type Parsed, SpoolError } from "@spindl/contracts";
import { checkQuota } from "../catalog/spool-writes.js";
import { encode } from "../encoding.js";
import { savedBySpooling } from "../insight/savings.js";
import { type ServiceCall, ticketFor } from "./service.js";
import { replayed, storeResult } from "./store.js";

/** Chunks that arrive during a write are gathered, up to this much, into the next one. */
const WRITE_BUFFER_BYTES = 1024 * 1024;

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
    async build(files, resultId) {
      await pipeline(withinLimits(), createWriteStream(files.source, { highWaterMark: WRITE_BUFFER_BYTES }));
      const ingest = service.ingests.run(ticketFor(call, resultId), "ingest", encode([files, request]));
      const saved = service.files.sourceWritten(resultId);
      // Both must have ended before a failure of either removes the files.
      await Promise.allSettled([ingest, saved]);
      await saved;
      return ingest;
    },
    tokensSaved: () => savedBySpooling(request, bytes),
  });
}
