// An MCP result may carry its data in several blocks, and again in `structuredContent`.
import { isDeepStrictEqual } from "node:util";
import { isJsonObject, parseOrNothing, stringifyJson } from "@spindl/contracts";
import { isDocument } from "@spindl/contracts/encoded-files";
import type { CreateRequest } from "@spindl/core";
import type { ContentBlock } from "../tool.js";

/** More blocks than this are told to the service as one. Their list must fit the head of an upload. */
const MAX_BLOCKS = 100;
const MAX_NAME_CHARS = 100;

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

/** The binary blocks that a client can show or play. */
export function isMedia(block: ContentBlock): boolean {
  const resource = embeddedResource(block);
  if (resource?.blob === undefined) return isBinary(block);
  const head = Buffer.from(String(resource.blob).slice(0, 24), "base64");
  return /^(image|audio)\//i.test(String(resource.mimeType)) && !isDocument(head);
}

const textsOf = (blocks: ContentBlock[]): string[] =>
  blocks.map((block) => textOf(block) ?? stringifyJson(block));

/** Leaves out each text block that only repeats an embedded resource. */
export function withoutRepeats(blocks: ContentBlock[]): ContentBlock[] {
  const embedded = new Set(blocks.map((block) => embeddedResource(block)?.text));
  return blocks.filter((block) => block.type !== "text" || !embedded.has(block.text));
}

/** Only for comparing. It rounds large numbers, as their copy in `structuredContent` may have been. */
function parseOrKeep(text: string): unknown {
  const value = parseOrNothing(text.replace(/^\uFEFF/, ""));
  return value === undefined ? text : value;
}

/** Gives a test of whether the blocks already tell a value. */
function toldBy(blocks: ContentBlock[], texts: string[], joined: string): (value: unknown) => boolean {
  let parsed: unknown[] | undefined;
  return (value) => {
    if (typeof value === "string") return value === joined || texts.includes(value);
    if (typeof value !== "object" || value === null) return false;
    if (isDeepStrictEqual(value, texts) || isDeepStrictEqual(value, blocks)) return true;
    const json = stringifyJson(value);
    if (json === joined) return true;
    parsed ??= texts.map(parseOrKeep);
    const rounded = JSON.parse(json);
    if ([...parsed, parsed].some((one) => isDeepStrictEqual(one, rounded))) return true;
    // JSON amid prose. A short value could stand in the text by chance.
    return (
      json.length > joined.length / 8 && (joined.includes(json) || joined.includes(stringifyJson(value, 2)))
    );
  };
}

/** All that a result tells, once, as one text. `isCopy` says that `structured` added nothing to the blocks. */
export function contentText(blocks: ContentBlock[], structured: unknown): { text: string; isCopy: boolean } {
  const texts = textsOf(blocks);
  const joined = texts.join("\n");
  if (structured === undefined) return { text: joined, isCopy: true };
  if (joined === "") return { text: stringifyJson(structured), isCopy: false };

  const isTold = toldBy(blocks, texts, joined);
  const members = isJsonObject(structured) ? Object.entries(structured) : [];
  // A lone member, as in `{"result": "…"}`, is tried first: it is mostly the text itself, with no JSON to write.
  const [only] = members.length === 1 ? members : [];
  if ((only && isTold(only[1])) || isTold(structured)) return { text: joined, isCopy: true };

  // Where the text is one member among others, it stands in for its copy.
  const value = parseOrKeep(joined);
  const written = (only ? [] : members).map(([key, member]) => ({
    key,
    member,
    json: stringifyJson(member),
  }));
  const copy =
    written.find(({ json }) => isDeepStrictEqual(JSON.parse(json), value)) ??
    written.find(({ member }) => member === joined);
  if (!copy) return { text: `${joined}\n${stringifyJson(structured)}`, isCopy: false };
  if (copy.member !== joined) copy.json = joined.trim();
  return {
    text: `{${written.map(({ key, json }) => `${JSON.stringify(key)}:${json}`).join(",")}}`,
    isCopy: false,
  };
}

/** The parts of what `contentText` gave, so that the service reads each by itself. Undefined if it is one. */
export function partsOf(text: string, blocks: ContentBlock[]): CreateRequest["blocks"] {
  const texts = textsOf(blocks);
  const joined = texts.join("\n");
  if (joined === "" || (texts.length === 1 && text.length === joined.length) || !text.startsWith(joined))
    return undefined;
  const nameOf = (block: ContentBlock): string | undefined => {
    const uri = embeddedResource(block)?.uri;
    return typeof uri === "string" ? uri.slice(-MAX_NAME_CHARS).toWellFormed() : undefined;
  };
  const parts: NonNullable<CreateRequest["blocks"]> =
    blocks.length > MAX_BLOCKS
      ? [{ bytes: Buffer.byteLength(joined) }]
      : blocks.map((block, index) => ({
          bytes: Buffer.byteLength(texts[index] as string),
          name: nameOf(block),
        }));
  if (text.length > joined.length)
    parts.push({ bytes: Buffer.byteLength(text.slice(joined.length + 1)), name: "structuredContent" });
  return parts.length > 1 ? parts : undefined;
}
