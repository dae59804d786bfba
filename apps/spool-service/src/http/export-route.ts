import { anyExportRequest, SpoolError } from "@spindl/contracts";
import type { Context } from "hono";
import { openLink, type Signed } from "../access/links.js";
import { decode } from "../encoding.js";
import { TOTAL_RECORDS_HEADER } from "../engine/export/formats.js";
import { startExport } from "../spools/export.js";
import type { ServiceCall } from "../spools/service.js";
import { beginCall, type Env, noteError } from "./request-state.js";

function decodeInput(text = ""): unknown {
  try {
    return decode(text);
  } catch {
    throw new SpoolError(
      "VALIDATION_ERROR",
      'An export needs ?input=, or a body, with JSON such as {"spool_id":"…"}.',
    );
  }
}

async function authorize(c: Context<Env>): Promise<[ServiceCall, Signed["request"]]> {
  const link = c.req.query("link");
  if (link === undefined) {
    const call = await beginCall(c);
    const input = c.req.method === "POST" ? await c.req.text() : c.req.query("input");
    return [call, anyExportRequest.parse(decodeInput(input))];
  }
  const { claims, request } = openLink(await c.get("state").service.catalog.linkKey(), link);
  return [await beginCall(c, claims), request];
}

export async function exportRoute(c: Context<Env>): Promise<Response> {
  const [call, request] = await authorize(c);
  const { totalRecords, chunks, extension, contentType } = await startExport(call, request);
  const iterator = chunks[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      try {
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(Buffer.from(value));
      } catch (error) {
        // The status has been sent, so only a broken connection can say that the file is incomplete.
        noteError(c, error);
        c.env.outgoing.destroy();
      }
    },
  });
  return c.body(body, 200, {
    "content-type": contentType,
    "content-disposition": `attachment; filename="${"sql" in request ? "rows" : request.spool_id}.${extension}"`,
    "transfer-encoding": "chunked",
    [TOTAL_RECORDS_HEADER]: String(totalRecords),
  });
}
