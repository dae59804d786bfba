import { isJsonObject, type JsonObject } from "@spindl/contracts";
import { fit, maxChars, shareOf, shortenText, shrink, successEnvelope } from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";
import { firstSentence, inputSchemaOf, isReadOnly, withoutProse } from "../registry/definitions.js";
import type { Tool } from "../tool.js";
import { type Asking, type Kit, unavailableOf } from "./built-in.js";
import { fitNotices, noticesOf } from "./server-notices.js";

const MATCHES_PER_PAGE = 8;
/** Enough for a match at its shortest, so that fitting never drops one and no page of matches skips one. */
const ROOM_PER_MATCH = { tokens: 150, bytes: 500 };
const SIGNATURE_CHARS = 160;
/** Each search repeats the notices, so they get little of its budget. */
const NOTICES_SHARE = 1 / 10;
/** How much of the best match's schema is shown. */
const SCHEMA = { whole: 2, withoutProse: 1, namesOnly: 0 };

export interface Entry {
  name: string;
  description: string;
  tool: Tool;
}

interface Search {
  all: Entry[];
  /** The tools that pass the request's other filters. */
  found: Entry[];
  query: string;
  page: number;
}

/** The arguments' names, the required ones first: `owner, repo, state?`. */
function signatureOf(tool: Tool, names: PrefixResolver): string {
  const schema = inputSchemaOf(tool, names);
  const required = (schema.required ?? []) as string[];
  const all = isJsonObject(schema.properties) ? Object.keys(schema.properties) : [];
  return [...required, ...all.filter((name) => !required.includes(name)).map((name) => `${name}?`)].join(
    ", ",
  );
}

function briefly({ name, description, tool }: Entry, chars: number, names: PrefixResolver): object {
  return {
    name,
    description: shortenText(firstSentence(description), chars),
    ...(isReadOnly(tool) && { read_only: true }),
    arguments: shortenText(signatureOf(tool, names), Math.min(chars, SIGNATURE_CHARS)),
  };
}

function inFull(entry: Entry, chars: number, detail: number, names: PrefixResolver): object {
  const described = { ...briefly(entry, chars, names), description: shortenText(entry.description, chars) };
  if (detail === SCHEMA.namesOnly) return described;
  const { $schema, ...schema } = inputSchemaOf(entry.tool, names);
  const inputSchema = detail === SCHEMA.whole ? schema : withoutProse(schema);
  return { ...described, arguments: undefined, inputSchema };
}

/** The reply of `list_tools` to a `query`: the best match with all that a call needs, and the next ones in brief. */
export async function toolMatches(
  kit: Kit,
  { all, found, query, page }: Search,
  asking: Asking,
): Promise<string> {
  const { names, budget } = asking;
  const { rankTools } = await import("../search/rank-tools.js");
  const ranked = rankTools(query, found);
  const room = Math.min(budget.tokens / ROOM_PER_MATCH.tokens, budget.bytes / ROOM_PER_MATCH.bytes);
  const perPage = Math.min(MATCHES_PER_PAGE, Math.floor(room));
  const skipped = (page - 1) * perPage;
  const shown = ranked.slice(skipped, skipped + perPage);
  const [best] = shown;

  const notices = noticesOf(kit, (server) => server === best?.tool.upstream);
  const fitted = fitNotices(notices, shareOf(budget, NOTICES_SHARE), asking);
  const unavailable = unavailableOf(kit);
  const lists: JsonObject = {
    ...(ranked.length === 0 && { known_categories: [...new Set(all.map(({ tool }) => tool.category))] }),
    ...(unavailable.length > 0 && { unavailable }),
  };
  const advice = [
    ranked.length === 0 && "Nothing matches. Try other words, or list a category.",
    best && "@describe_tool gives any tool's whole guide.",
    skipped + perPage < ranked.length && `If none suits, try other words or page ${page + 1}.`,
  ];
  const guidance = names.resolvePlaceholders(advice.filter(Boolean).join(" ")) || undefined;

  const whole = { chars: maxChars(budget), schema: SCHEMA.whole, extras: 500 };
  const steps = [
    ["chars", 1000],
    ["schema", SCHEMA.withoutProse],
    ["chars", 100],
    ["schema", SCHEMA.namesOnly],
    ["extras", 0],
    ["chars", 0],
  ] as const;
  return fit(budget, whole, steps, ({ chars, schema, extras }) => {
    const matches = shown.map((entry) =>
      entry === best ? inFull(entry, chars, schema, names) : briefly(entry, chars, names),
    );
    const shortLists = Object.entries(lists).map(([key, list]) => [key, shrink(list, extras)]);
    const data = { matches, ...Object.fromEntries(shortLists), ...(extras > 0 && fitted) };
    const truncated = schema < whole.schema || (best?.description.length ?? 0) > chars;
    const counts = { total_results: ranked.length, returned_results: shown.length };
    return successEnvelope(data, { ...counts, truncated, guidance });
  });
}
