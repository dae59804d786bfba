import { isDeepStrictEqual } from "node:util";
import { stringifyJson } from "@spindl/contracts";
import {
  errorFrame,
  type Form,
  fits,
  less,
  MIN_TOKENS,
  type Outcome,
  roomIn,
  shareOf,
  sizeOf,
  smallest,
} from "@spindl/core";
import {
  contentText,
  embeddedResource,
  isBinary,
  isMedia,
  partsOf,
  textOf,
  withoutRepeats,
} from "../content/content-text.js";
import { withBlobAsText } from "../content/text-blob.js";
import { besideText } from "../pages/page-text.js";
import type { ContentBlock, McpResult } from "../tool.js";
import { withOuterNames } from "./inner-spindl.js";
import { aboutCall, failureCode, replyOf, type SeenCall, type Spooling, spoolCall } from "./tool-call.js";

/** The share of a summary's spare tokens for resource links. More of them are spooled with the text. */
const LINKS_SHARE = 1 / 4;

export interface Delivered {
  reply: McpResult;
  /** Whether the reply has the tool's own content. */
  isWhole: boolean;
  kind: Outcome<McpResult>["kind"];
}

/** All that a model is shown of a result. Images and other bytes do not count, unless `shown` has them. */
export function formOf(
  reply: McpResult,
  shown = reply.content.filter((block) => !isBinary(block)),
): Form<McpResult> {
  const texts = shown.flatMap((block) => [
    textOf(block) ?? stringifyJson(block),
    `${embeddedResource(block)?.uri ?? ""}`,
  ]);
  // Clients put a line break between blocks.
  return { reply, texts, json: reply.structuredContent, spacing: Math.max(0, shown.length - 1) };
}

/** The resource links that go along with a summary: all, or none if they would crowd it. */
function linksToKeep(blocks: ContentBlock[], { budgets }: Spooling): ContentBlock[] {
  const links = blocks.filter((block) => !isBinary(block) && textOf(block) === undefined);
  const spare = less(roomIn(smallest(budgets.summary, budgets.reply)), { tokens: MIN_TOKENS, bytes: 0 });
  return links.length > 0 && fits(stringifyJson(links), shareOf(spare, LINKS_SHARE)) ? links : [];
}

export async function deliverContent(sent: McpResult, call: SeenCall): Promise<Delivered> {
  const { spooling } = call;
  const renamed = withOuterNames(sent, call);
  const encoded = renamed ?? sent;
  if (!spooling) return { reply: encoded, isWhole: true, kind: "whole" };

  // Our longer tool names can overfill a wrapped spindl's reply. It then passes with its own, and is not spooled again.
  const fitted = renamed ? [formOf(renamed), formOf(sent)] : [];
  // For a named client, any other blob goes to the service, which tells it by its bytes.
  const opensBlobs = spooling.client !== undefined && !encoded.isError;
  const isFree = opensBlobs ? isMedia : isBinary;
  const content = opensBlobs ? encoded.content : encoded.content.map(withBlobAsText);
  if (content.some((block, index) => block !== encoded.content[index])) {
    const asBase64 = encoded.content.filter((_, index) => !isBinary(content[index] as ContentBlock));
    fitted.push(formOf(encoded, asBase64));
  }

  const result = { ...encoded, content };
  const { structuredContent, ...unstructured } = result;
  const links = linksToKeep(content, spooling);
  const passes = (block: ContentBlock): boolean => isFree(block) || links.includes(block);
  const shown = content.filter((block) => !isFree(block));
  const stored = withoutRepeats(content.filter((block) => !passes(block)));
  // The filesystem server repeats an image in `structuredContent`, though it passes in its own block.
  const isMirror = opensBlobs && content.some(isMedia) && isDeepStrictEqual(structuredContent, { content });
  const { text, isCopy } = contentText(stored, isMirror ? undefined : structuredContent);
  const code = failureCode(call.tool);
  const uris = stored.flatMap((block) => embeddedResource(block)?.uri ?? []);
  const outcome = await spoolCall(
    {
      text,
      fitted,
      forms: [
        formOf(result, shown),
        ...(isCopy && structuredContent !== undefined ? [formOf(unstructured, shown)] : []),
      ],
      ...(result.isError && { errorCode: code, frame: errorFrame(text, { code }) }),
      notes: uris.length > 0 ? [`The result embedded ${uris.join(", ")}.`] : [],
      reserved: sizeOf(links.length > 0 ? stringifyJson(links) : ""),
      request: async () => ({
        blocks: partsOf(text, stored),
        ...(!result.isError && (await aboutCall(call, text, besideText(result)))),
      }),
    },
    call,
    spooling,
  );
  const reply = replyOf(outcome, unstructured);
  const { kind } = outcome;
  if ("reply" in outcome) return { reply, isWhole: true, kind };
  return {
    kind,
    reply: { ...reply, content: [...reply.content, ...content.filter(passes)] },
    isWhole: false,
  };
}
