import { isJsonObject, type JsonValue } from "@spindl/contracts";
import type { Adapter } from "../adapter.js";
import { refusal } from "./routes.js";

const HEADER_MISMATCH = -32020;

function decode(header: string): string | undefined {
  const encoded = /^=\?base64\?(.*)\?=$/.exec(header)?.[1];
  if (encoded === undefined) return header;
  const bytes = Buffer.from(encoded, "base64");
  return bytes.toString("base64") === encoded ? bytes.toString() : undefined;
}

/**
 * A schema's `x-mcp-header` has clients copy an argument into a header, on which a gateway may route or admit.
 * Gives the name of a header that says something other than the argument.
 */
function mismatchedHeader(
  schema: unknown,
  value: JsonValue | undefined,
  headers: Headers,
): string | undefined {
  if (!isJsonObject(schema) || value === undefined || value === null) return undefined;
  const suffix = schema["x-mcp-header"];
  if (typeof suffix === "string" && /^[\w-]+$/.test(suffix)) {
    const name = `Mcp-Param-${suffix}`;
    const header = headers.get(name);
    const said = header === null ? undefined : decode(header);
    return (typeof value === "number" ? said && Number(said) === value : said === String(value))
      ? undefined
      : name;
  }
  if (!isJsonObject(schema.properties) || !isJsonObject(value)) return undefined;
  return Object.entries(schema.properties)
    .map(([key, inner]) => mismatchedHeader(inner, value[key], headers))
    .find(Boolean);
}

/** The response that refuses a modern tool call whose headers and arguments differ. */
export function checkParamHeaders(adapter: Adapter, request: Request, body: unknown): Response | undefined {
  if (!isJsonObject(body) || body.method !== "tools/call" || !isJsonObject(body.params)) return undefined;
  const { name, arguments: args } = body.params;
  const tool = adapter.registry.entries(adapter.instancePrefix(request)).get(name as string);
  const header = mismatchedHeader(tool?.inputSchema, args, request.headers);
  return header
    ? refusal(400, `The ${header} header must equal its argument.`, HEADER_MISMATCH, body.id)
    : undefined;
}
