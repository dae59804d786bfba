import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { createRequest, Parsed } from "@spindl/contracts";
import { type Arrival, endArrival, newArrival } from "../arrival.js";
import { encode } from "../encoding.js";
import { LARGE_BYTES, type ResultFiles } from "../engine/tasks.js";
import { type ServiceCall, ticketFor } from "./service.js";

/** Chunks that arrive during a write are gathered, up to this much, into the next one. */
const WRITE_BUFFER_BYTES = 1024 * 1024;

/** Writes an upload to its file and ingests it. Gives the engine's encoded `Ingested`. */
export async function receive(
  call: ServiceCall,
  request: Parsed<typeof createRequest>,
  body: AsyncIterable<Uint8Array>,
  files: ResultFiles,
  resultId: string,
): Promise<string> {
  const { service } = call;
  const file = createWriteStream(files.source, { highWaterMark: WRITE_BUFFER_BYTES });
  const arrival = newArrival();
  let ingest: Promise<string> | undefined;

  function startIngest(arriving?: Arrival): Promise<string> {
    const job = service.ingests.run(ticketFor(call, resultId), "ingest", encode([files, request]), arriving);
    // A failure is thrown where it is awaited.
    job.catch(() => undefined);
    return job;
  }

  // Many pages are ingested while the rest are fetched. That holds a thread, so it needs all threads to be free.
  async function* beginningEarly(): AsyncIterable<Uint8Array> {
    for await (const chunk of body) {
      yield chunk;
      if (file.bytesWritten > LARGE_BYTES && service.ingests.isIdle) ingest ??= startIngest(arrival);
    }
  }

  try {
    await pipeline(request.format === "pages" ? beginningEarly() : body, file).finally(() =>
      endArrival(arrival),
    );
    ingest ??= startIngest();
    await service.files.sourceWritten(resultId);
    return await ingest;
  } finally {
    // It must have ended before any failure removes the files.
    await Promise.allSettled([ingest]);
  }
}
