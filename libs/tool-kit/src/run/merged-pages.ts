// All pages of a tool as one result, for a reader that needs the records themselves.
import { text as readAll } from "node:stream/consumers";
import {
  isJsonObject,
  parseIfContainer,
  parseJson,
  type SpoolDescription,
  stringifyJson,
} from "@spindl/contracts";
import { marksOf, type Part, type Parts, roomIn } from "@spindl/core";
import { valueAt } from "../pages/paths.js";
import { type CallContext, type McpResult, textResult } from "../tool.js";
import type { Spooling } from "./tool-call.js";

/** A spool's records, and as JSON what a summary would say of them. */
export async function readRecords(
  spool: SpoolDescription,
  facts: object,
  spooling: Spooling,
  context: CallContext,
): Promise<{ records: unknown[]; about: string }> {
  const { spool_id, notes } = spool;
  const service = await spooling.store.holding(spool_id, context);
  const json = await readAll(service.export({ spool_id, format: "json" }, context));
  const marks = marksOf(spool, roomIn(spooling.budgets.reply));
  const about = stringifyJson({ ...facts, ...marks, ...(notes.length > 0 && { notes }) });
  return { records: parseJson(json) as unknown[], about };
}

/** Watches the pages go by, as the spool keeps only their records. */
export class MergedPages implements Parts {
  /** The length of all pages so far. */
  chars = 0;
  #lastText = "";
  /** Where a page of JSON has its records. */
  #path: string[] | undefined;

  constructor(
    private readonly pages: Parts,
    private readonly first: McpResult,
  ) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Part> {
    for await (const part of this.pages) {
      this.chars += part.text.length;
      // The page after the last may only say "No results".
      if (/^\s*\{/.test(part.text)) this.#lastText = part.text;
      if (part.layout?.kind === "array") this.#path = part.layout.path;
      yield part;
    }
  }

  closing(): ReturnType<Parts["closing"]> {
    return this.pages.closing();
  }

  /** The data in the first block, and in a second what a summary would say of it. */
  async result(
    spool: SpoolDescription,
    facts: object,
    spooling: Spooling,
    context: CallContext,
  ): Promise<McpResult> {
    const { records, about } = await readRecords(spool, facts, spooling, context);
    const value = spool.text_profile
      ? records.map((line) => valueAt(line, ["text"])).join("\n")
      : this.#inEnvelope(records, spool.partial);
    const text = typeof value === "string" ? value : stringifyJson(value);
    const content = [text, about].flatMap((one) => textResult(one).content);
    const structuredContent = this.#structured(value, text);
    return { content, ...(structuredContent !== undefined && { structuredContent }) };
  }

  /** The records in the last page's envelope, whose cursor and "has more" are true of the whole. */
  #inEnvelope(records: unknown[], partial: string | undefined): unknown {
    const last = parseIfContainer(this.#lastText);
    if (!this.#path?.length || !isJsonObject(last)) return records;
    const holder = valueAt(last, this.#path.slice(0, -1));
    if (!isJsonObject(holder)) return records;
    Object.defineProperty(holder, this.#path.at(-1) as string, { value: records, enumerable: true });
    return { ...last, ...(partial && { _partial: partial }) };
  }

  /** In the tool's own return type: the data itself, or one member around it such as `{"result": …}`. */
  #structured(value: unknown, text: string): unknown {
    const sent = this.first.structuredContent;
    if (!isJsonObject(sent)) return sent === undefined ? undefined : value;
    if (isJsonObject(value) && Array.isArray(valueAt(sent, this.#path ?? []))) return value;
    const [only, another] = Object.keys(sent);
    if (only === undefined || another !== undefined) return undefined;
    return { [only]: typeof sent[only] === "string" ? text : value };
  }
}
