// An MCP result may carry its data in several blocks, and again in `structuredContent`.
import { isDeepStrictEqual } from "node:util";
import { isJsonObject } from "@spindl/contracts";
import type { ContentBlock } from "../tool.js";

export function embeddedResource(block: ContentBlock): Record<string, unknown> | undefined {
  return block.type === "resource" && isJsonObject(block.resource) ? block.resource : undefined;
}

/** The text of a text block or of an embedded text resource. */
export function textOf(block: ContentBlock): string | undefined {
  const text = block.type === "text" ? block.text : embeddedResource(block)?.text;
  return typeof text === "string" ? text : undefined;
}

/** Images, audio and other bytes, which do not count against a budget. */
export function isBinary(block: ContentBlock): boolean {
  return block.type === "image" || block.type === "audio" || embeddedResource(block)?.blob !== undefined;
}

function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    return text;
  }
}

/**
 * Gives a test of whether the blocks already tell a value. The parse serves only to compare:
 * it rounds large integers just as the SDK did in `structuredContent`.
 */
function toldBy(blocks: ContentBlock[], texts: string[], joined: string): (value: unknown) => boolean {
  let parsed: unknown[] | undefined;
  return (value) => {
    if (typeof value === "string") return value === joined || texts.includes(value);
    if (typeof value !== "object" || value === null) return false;
    if (isDeepStrictEqual(value, texts) || isDeepStrictEqual(value, blocks)) return true;
    const json = JSON.stringify(value);
    if (json === joined) return true;
    parsed ??= texts.map(parseOrKeep);
    if ([...parsed, parsed].some((one) => isDeepStrictEqual(one, value))) return true;
    return (
      json.length > joined.length / 8 &&
      [json, JSON.stringify(value, null, 2)].some((one) => joined.includes(one))
    );
  };
}

/** All that a result tells, once, as one text. `isCopy` says that `structured` added nothing to the blocks. */
export function contentText(blocks: ContentBlock[], structured: unknown): { text: string; isCopy: boolean } {
  const texts = blocks.map((block) => textOf(block) ?? JSON.stringify(block));
  const joined = texts.join("\n");
  if (structured === undefined) return { text: joined, isCopy: true };
  if (joined === "") return { text: JSON.stringify(structured), isCopy: false };

  const isTold = toldBy(blocks, texts, joined);
  const members = isJsonObject(structured) ? Object.entries(structured) : [];
  // A lone member is tried first: it is mostly the very string, which spares writing it out.
  const [only] = members.length === 1 ? members : [];
  if ((only && isTold(only[1])) || isTold(structured)) return { text: joined, isCopy: true };

  // Where the text is one member among others, it stands in for its copy, as only the text has every digit.
  const value = members.length > 1 ? parseOrKeep(joined) : undefined;
  const copy = members.findIndex(([, member]) => member === joined || isDeepStrictEqual(member, value));
  if (copy < 0) return { text: `${joined}\n${JSON.stringify(structured)}`, isCopy: false };
  const written = members.map(([key, member], index) => {
    const json = index === copy && member !== joined ? joined.trim() : JSON.stringify(member);
    return `${JSON.stringify(key)}:${json}`;
  });
  return { text: `{${written.join(",")}}`, isCopy: false };
}
