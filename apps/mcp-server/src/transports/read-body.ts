import { isJsonContentType, PARSE_ERROR, readRequestBody } from "@modelcontextprotocol/server";
import { refusal } from "./refusal.js";

const MAX_BODY_MB = 32;

/** A POST's JSON, or the response that refuses it. */
export async function readBody(request: Request): Promise<{ body: unknown } | Response> {
  if (!isJsonContentType(request.headers.get("content-type"))) {
    return refusal(415, "Content-Type must be application/json.");
  }
  try {
    const read = await readRequestBody(request, MAX_BODY_MB * 1024 * 1024);
    if (read.tooLarge) return refusal(413, `A request may have at most ${MAX_BODY_MB} MB.`);
    return { body: JSON.parse(read.text) };
  } catch {
    return refusal(400, "Parse error: the body is not JSON.", PARSE_ERROR);
  }
}
