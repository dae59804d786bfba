import { isJsonObject } from "@spindl/contracts";
import { firstSentence } from "../registry/definitions.js";
import type { Tool } from "../tool.js";
import { nameTerms, textTerms } from "./terms.js";

/** How much a word counts in each part of a definition, and the number of words past which it counts for less. */
const PARTS = {
  name: { weight: 3, usualLength: 4 },
  server: { weight: 3, usualLength: 4 },
  summary: { weight: 1.5, usualLength: 8 },
  description: { weight: 0.8, usualLength: 30 },
  parameters: { weight: 0.8, usualLength: 40 },
};
const MAX_SCHEMA_DEPTH = 4;
const MAX_PART_CHARS = 10_000;

export interface ToolWords {
  /** Each term's weighted frequency. */
  frequencies: Map<string, number>;
  /** The terms of the name, less those that only repeat the server's. */
  name: string[];
  server: string;
}

/** The names, descriptions and choices of a schema's parameters. */
function parameterTexts(schema: unknown, depth = 0): string[] {
  if (!isJsonObject(schema) || depth > MAX_SCHEMA_DEPTH) return [];
  const properties = isJsonObject(schema.properties) ? schema.properties : {};
  const inner = [Object.values(properties), schema.items, schema.anyOf, schema.oneOf, schema.allOf].flat();
  return [
    // Every tool may have `from_sql`, so it tells none from another.
    ...Object.keys(properties).filter((name) => name !== "from_sql"),
    ...[schema.description, schema.enum].flat().filter((text) => typeof text === "string"),
    ...inner.flatMap((one) => parameterTexts(one, depth + 1)),
  ];
}

function readWords(tool: Tool): ToolWords {
  const termsIn = (...texts: unknown[]): string[] => textTerms(texts.join(" ").slice(0, MAX_PART_CHARS));
  const server = [...new Set(termsIn(tool.upstream, tool.category))];
  const name = nameTerms(tool.name).filter((term) => !server.includes(term));
  const terms: Record<keyof typeof PARTS, string[]> = {
    name,
    server,
    summary: termsIn(tool.definition?.title, firstSentence(tool.description)),
    description: termsIn(tool.description),
    parameters: termsIn(parameterTexts(tool.inputSchema)),
  };
  const frequencies = new Map<string, number>();
  for (const [part, { weight, usualLength }] of Object.entries(PARTS)) {
    const found = terms[part as keyof typeof PARTS];
    const share = weight / Math.sqrt(Math.max(1, found.length / usualLength));
    for (const term of new Set(found)) frequencies.set(term, (frequencies.get(term) ?? 0) + share);
  }
  return { frequencies, name, server: tool.category };
}

const known = new WeakMap<Tool, ToolWords>();

/** A tool is read once. One that changes is a new object. */
export function wordsOf(tool: Tool): ToolWords {
  const words = known.get(tool) ?? readWords(tool);
  known.set(tool, words);
  return words;
}
