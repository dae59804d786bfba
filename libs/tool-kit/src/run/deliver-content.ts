import { stringifyJson } from "@spindl/contracts";
import { budgetOf } from "../fit/fit.js";
import { errorFrame, successFrame } from "../fit/summary.js";
import { countTokens, fits } from "../fit/tokens.js";
import { contentText, embeddedResource, isBinary, textOf } from "../spool/content-text.js";
import type { ContentBlock, McpResult } from "../tool.js";
import { type Call, failureCode, seeksTables } from "./call.js";
import { spoolResult } from "./spool-result.js";

/** The share of a summary's spare tokens for resource links. More of them are spooled with the text. */
const LINKS_SHARE = 1 / 4;

/** Whether all that a model is shown of these fits. Blocks that are too long spare writing out `structured`. */
function allFit(blocks: ContentBlock[], structured: unknown, budget: number): boolean {
  const texts = blocks.flatMap((block) => [
    textOf(block) ?? stringifyJson(block),
    `${embeddedResource(block)?.uri ?? ""}`,
  ]);
  // Clients put a line break between blocks.
  const left = budget - Math.max(0, blocks.length - 1);
  return fits(texts, left) && (structured === undefined || fits([...texts, stringifyJson(structured)], left));
}

export async function deliverContent(result: McpResult, call: Call): Promise<McpResult> {
  const { spooling, tool } = call;
  if (!spooling) return result;
  const { maxInlineTokens, maxResponseTokens } = spooling.settings;
  const { structuredContent, ...unstructured } = result;
  const shown = result.content.filter((block) => !isBinary(block));
  const seeking = seeksTables(tool) && !result.isError;
  const small = seeking ? Math.min(maxInlineTokens, maxResponseTokens) : maxResponseTokens;
  if (allFit(shown, structuredContent, small)) return result;

  const links = shown.filter((block) => textOf(block) === undefined);
  const linksJson = links.length > 0 ? stringifyJson(links) : "";
  const spare = budgetOf(Math.min(maxInlineTokens, maxResponseTokens)) - budgetOf(0);
  const keepLinks = fits(linksJson, Math.floor(spare * LINKS_SHARE));
  const stored = keepLinks ? shown.filter((block) => !links.includes(block)) : shown;
  const { text, isCopy } = contentText(stored, structuredContent);

  let inline: McpResult | undefined;
  if (allFit(shown, structuredContent, maxResponseTokens)) inline = result;
  else if (isCopy && allFit(shown, undefined, maxResponseTokens)) inline = unstructured;
  if (inline && (!seeking || fits(text, maxInlineTokens))) return inline;

  const code = failureCode(tool);
  const uris = stored.flatMap((block) => embeddedResource(block)?.uri ?? []);
  const reply = await spoolResult(
    {
      text,
      inline,
      ...(result.isError ? { errorCode: code, frame: errorFrame(text, { code }) } : { frame: successFrame }),
      notes: uris.length > 0 ? [`The result embedded ${uris.join(", ")}.`] : [],
      reservedTokens: keepLinks && linksJson ? countTokens(linksJson) : 0,
    },
    call,
    spooling,
  );
  if (reply === inline) return reply;
  const passing = result.content.filter((block) => isBinary(block) || (keepLinks && links.includes(block)));
  return { ...unstructured, ...reply, content: [...reply.content, ...passing] };
}
