import { stringifyJson } from "@spindl/contracts";
import {
  type Budget,
  errorFrame,
  fits,
  less,
  MIN_TOKENS,
  roomIn,
  shareOf,
  sizeOf,
  smallest,
  successFrame,
} from "@spindl/core";
import {
  contentText,
  embeddedResource,
  isBinary,
  partsOf,
  textOf,
  withoutRepeats,
} from "../content/content-text.js";
import { withBlobAsText } from "../content/text-blob.js";
import type { ContentBlock, McpResult } from "../tool.js";
import { withOuterNames } from "./inner-spindl.js";
import { spoolResult } from "./spool-result.js";
import { failureCode, type Spooling, seeksTables, type ToolCall } from "./tool-call.js";

/** The share of a summary's spare tokens for resource links. More of them are spooled with the text. */
const LINKS_SHARE = 1 / 4;

/** Whether all that a model is shown of these fits. Blocks that are too long spare writing out `structured`. */
function allFit(blocks: ContentBlock[], structured: unknown, budget: Budget): boolean {
  const texts = blocks.flatMap((block) => [
    textOf(block) ?? stringifyJson(block),
    `${embeddedResource(block)?.uri ?? ""}`,
  ]);
  // Clients put a line break between blocks.
  const breaks = Math.max(0, blocks.length - 1);
  const left = less(budget, { tokens: breaks, bytes: breaks });
  return fits(texts, left) && (structured === undefined || fits([...texts, stringifyJson(structured)], left));
}

async function fitContent(result: McpResult, call: ToolCall, spooling: Spooling): Promise<McpResult> {
  const { tool } = call;
  const { budgets } = spooling;
  const { structuredContent, ...unstructured } = result;
  const shown = result.content.filter((block) => !isBinary(block));
  const seeking = seeksTables(tool) && !result.isError;
  const small = smallest(budgets.text, budgets.reply, ...(seeking ? [budgets.summary] : []));
  if (allFit(shown, structuredContent, small)) return result;

  const links = shown.filter((block) => textOf(block) === undefined);
  const linksJson = links.length > 0 ? stringifyJson(links) : "";
  const spare = less(roomIn(smallest(budgets.summary, budgets.reply)), { tokens: MIN_TOKENS, bytes: 0 });
  const keepLinks = fits(linksJson, shareOf(spare, LINKS_SHARE));
  const stored = withoutRepeats(keepLinks ? shown.filter((block) => !links.includes(block)) : shown);
  const { text, isCopy } = contentText(stored, structuredContent);

  let inline: McpResult | undefined;
  if (allFit(shown, structuredContent, budgets.text)) inline = result;
  else if (isCopy && allFit(shown, undefined, budgets.text)) inline = unstructured;
  if (inline && fits(text, small)) return inline;

  const code = failureCode(tool);
  const uris = stored.flatMap((block) => embeddedResource(block)?.uri ?? []);
  const reply = await spoolResult(
    {
      text,
      inline,
      whole: spooling.store.sendsUnstoredWhole ? result : undefined,
      ...(result.isError ? { errorCode: code, frame: errorFrame(text, { code }) } : { frame: successFrame }),
      notes: uris.length > 0 ? [`The result embedded ${uris.join(", ")}.`] : [],
      request: { blocks: partsOf(text, stored) },
      reserved: sizeOf(keepLinks ? linksJson : ""),
    },
    call,
    spooling,
  );
  if (reply === inline || reply === result) return reply;
  const passing = result.content.filter((block) => isBinary(block) || (keepLinks && links.includes(block)));
  return { ...unstructured, ...reply, content: [...reply.content, ...passing] };
}

export async function deliverContent(sent: McpResult, call: ToolCall): Promise<McpResult> {
  const { spooling } = call;
  const renamed = withOuterNames(sent, call);
  if (!spooling) return renamed ?? sent;
  if (renamed) {
    // Longer names can overfill a full page, which is better passed with its old ones than spooled again.
    const fitted = [renamed, sent].find(({ content, structuredContent }) =>
      allFit(
        content.filter((block) => !isBinary(block)),
        structuredContent,
        spooling.budgets.reply,
      ),
    );
    if (fitted) return fitted;
  }
  const result = renamed ?? sent;
  const content = result.content.map(withBlobAsText);
  if (content.every((block, index) => block === result.content[index]))
    return fitContent(result, call, spooling);
  const encoded = result.content.filter((_, index) => !isBinary(content[index] as ContentBlock));
  const { text, reply } = spooling.budgets;
  if (allFit(encoded, result.structuredContent, smallest(text, reply))) return result;
  return fitContent({ ...result, content }, call, spooling);
}
