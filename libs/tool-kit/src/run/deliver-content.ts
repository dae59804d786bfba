import { stringifyJson } from "@spindl/contracts";
import { type Budget, less, MIN_TOKENS, roomIn, shareOf, smallest } from "../fit/budget.js";
import { errorFrame, successFrame } from "../fit/summary.js";
import { fits, sizeOf } from "../fit/tokens.js";
import { contentText, embeddedResource, isBinary, textOf } from "../spool/content-text.js";
import type { ContentBlock, McpResult } from "../tool.js";
import { type Call, failureCode, seeksTables } from "./call.js";
import { spoolResult } from "./spool-result.js";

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

export async function deliverContent(result: McpResult, call: Call): Promise<McpResult> {
  const { spooling, tool } = call;
  if (!spooling) return result;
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
  const stored = keepLinks ? shown.filter((block) => !links.includes(block)) : shown;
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
      reserved: sizeOf(keepLinks ? linksJson : ""),
    },
    call,
    spooling,
  );
  if (reply === inline || reply === result) return reply;
  const passing = result.content.filter((block) => isBinary(block) || (keepLinks && links.includes(block)));
  return { ...unstructured, ...reply, content: [...reply.content, ...passing] };
}
