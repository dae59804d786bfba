// A resource may carry text as base64. A model is shown that as it is, at several times the tokens.
import { isUtf8 } from "node:buffer";
import type { ContentBlock } from "../tool.js";
import { embeddedResource } from "./content-text.js";

const TEXT_TYPE =
  /^(text\/|application\/([\w.-]+\+)?(x-)?(json|jsonl|ndjson|xml|yaml|csv|toml|sql|javascript|sh)\s*(;|$))/i;

function decode(bytes: Buffer, type: string): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  const charset = /charset="?([\w-]+)/i.exec(type)?.[1] ?? "utf-8";
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    // Latin-1 has a character for every byte, so nothing is lost.
    return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  }
}

/** A resource with a text type and a `blob` as one with `text`. Any other block is returned as it is. */
export function withBlobAsText(block: ContentBlock): ContentBlock {
  const { blob, ...resource } = embeddedResource(block) ?? {};
  const { mimeType } = resource;
  if (typeof blob !== "string" || typeof mimeType !== "string" || !TEXT_TYPE.test(mimeType)) return block;
  return { ...block, resource: { ...resource, text: decode(Buffer.from(blob, "base64"), mimeType) } };
}
