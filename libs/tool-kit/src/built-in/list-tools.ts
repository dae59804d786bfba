import { type JsonObject, stringifyJson } from "@spindl/contracts";
import { fit, fits, largest, shareOf, shortenText, shrink, successEnvelope } from "@spindl/core";
import { descriptionOf, firstSentence } from "../registry/definitions.js";
import { fields, integer, listingOnly, text } from "./arguments.js";
import { type Asking, type BuiltIn, builtIn, type Kit, unavailableOf } from "./built-in.js";
import { fitNotices, noticesOf } from "./server-notices.js";
import { type Entry, toolMatches } from "./tool-matches.js";

const LABEL_CHARS = 200;
const NOTICES_SHARE = 1 / 2;

const GUIDE = `# @list_tools
With query, the task in plain words, this ranks the tools by their names, descriptions and parameters. The best match comes with its inputSchema, and the next ones with their arguments' names, where ? marks an optional one.
Without query it lists the tools by category. search keeps those whose name or description has every word, and category keeps one category. A long list has pages: pass page.
A reply also has wrapped servers' instructions, and under left_out the tools that cannot be served, with the reason.
## Examples
The tool for a task:
{"query":"read the guide of a tool"}
Tools about spools:
{"search":"spool"}`;

const input = fields({
  query: text.optional(),
  search: text.optional(),
  category: text.optional(),
  page: integer(1).optional(),
});

function byCategory(entries: Entry[], chars: number): object {
  const categories = new Map<string, object[]>();
  for (const { name, description, tool } of entries) {
    const label = shortenText(tool.category, Math.min(chars, LABEL_CHARS));
    categories.set(label, [
      ...(categories.get(label) ?? []),
      { name, description: shortenText(description, chars) },
    ]);
  }
  return Object.fromEntries(categories);
}

interface Catalogue {
  all: Entry[];
  found: Entry[];
  /** Shown only on the first page of the list. */
  notices: JsonObject;
}

function cataloguePage(kit: Kit, { all, found, notices }: Catalogue, page: number, asking: Asking): string {
  const { names, budget } = asking;
  const unavailable = unavailableOf(kit).map(({ name, reason }) => ({
    name,
    reason: shortenText(reason, 300),
  }));
  const known = found.length === 0 ? [...new Set(all.map(({ tool }) => tool.category))] : [];
  const render = (shown: Entry[], chars: number, extra: JsonObject, guidance?: string): unknown => {
    const data = {
      total_tools: found.length,
      categories: byCategory(shown, chars),
      ...(known.length > 0 && { known_categories: shrink(known, Math.min(chars, budget.tokens)) }),
      ...(unavailable.length > 0 && { unavailable: shrink(unavailable, Math.min(chars, budget.tokens)) }),
      ...extra,
    };
    const counts = { total_results: found.length, returned_results: shown.length };
    return successEnvelope(data, { ...counts, truncated: guidance !== undefined, guidance });
  };
  const whole = stringifyJson(render(found, Infinity, notices));
  const wholeFits = fits(whole, budget);
  if (page === 1 && wholeFits) return whole;

  // Each page of the list holds as many as fit, so the earlier ones are laid out to find where this one begins.
  const fitted = fitNotices(notices, shareOf(budget, NOTICES_SHARE), asking);
  let rest = found.map((entry) => ({ ...entry, description: firstSentence(entry.description) }));
  for (let current = 1; ; current++) {
    const pageOf = (count: number, chars: number): unknown => {
      const more = count < rest.length ? ` More tools are on page ${current + 1}.` : "";
      const guidance = `Descriptions are shortened; ${chars > 0 ? "@describe_tool" : "a guide"} has the whole.${more}`;
      const extra = current === 1 && chars > 0 ? fitted : {};
      return render(rest.slice(0, count), chars, extra, names.resolvePlaceholders(guidance));
    };
    const count = largest(1, rest.length, (one) => fits(stringifyJson(pageOf(one, budget.tokens)), budget));
    if (current === page || rest.length === 0) {
      return fit(budget, { chars: budget.tokens }, [["chars", 0]], ({ chars }) => pageOf(count, chars));
    }
    rest = wholeFits ? [] : rest.slice(count);
  }
}

export function listTools(kit: Kit): BuiltIn {
  return builtIn(kit, {
    name: "list_tools",
    description: kit.compact
      ? "Find tools for a task."
      : "List this server's tools by category, or find those for a task by query.",
    guide: GUIDE,
    input: kit.compact ? listingOnly(input, "query", "page") : input,
    answer({ query = "", search = "", category, page = 1 }, asking) {
      const all = [...kit.registry.forModel(asking.context.instancePrefix)]
        .filter(([, tool]) => !tool.unlisted)
        .map(([name, tool]) => ({ name, tool, description: descriptionOf(tool, asking.names) }));
      const words = search.toLowerCase().split(/\s+/);
      const found = all.filter(
        ({ name, description, tool }) =>
          (!category || tool.category.toLowerCase() === category.toLowerCase()) &&
          words.every((word) => `${name} ${description}`.toLowerCase().includes(word)),
      );
      if (query.trim()) return toolMatches(kit, { all, found, query, page }, asking);
      const hasFoundTool = (server: string): boolean => found.some(({ tool }) => tool.upstream === server);
      const notices = noticesOf(kit, (server) => !search && (!category || hasFoundTool(server)));
      return cataloguePage(kit, { all, found, notices }, page, asking);
    },
  });
}
