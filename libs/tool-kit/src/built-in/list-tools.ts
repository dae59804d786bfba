import { stringifyJson } from "@spindl/contracts";
import { fit, largest } from "../fit/fit.js";
import { shortenText, shrink } from "../fit/shorten.js";
import { fits } from "../fit/tokens.js";
import { descriptionOf, firstSentence } from "../registry/definitions.js";
import { successEnvelope } from "../reply/envelope.js";
import { fields, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, type Kit, unavailableOf } from "./built-in.js";
import { GUIDES } from "./guides.js";

const LABEL_CHARS = 200;

interface Entry {
  name: string;
  description: string;
  category: string;
}

function byCategory(entries: Entry[], chars: number): object {
  const categories = new Map<string, object[]>();
  for (const { name, description, category } of entries) {
    const label = shortenText(category, Math.min(chars, LABEL_CHARS));
    categories.set(label, [
      ...(categories.get(label) ?? []),
      { name, description: shortenText(description, chars) },
    ]);
  }
  return Object.fromEntries(categories);
}

export function listTools(kit: Kit): BuiltIn {
  return builtIn(kit, {
    name: "list_tools",
    description: "List this server's tools by category.",
    guide: GUIDES.list_tools,
    input: fields({ search: text.optional(), category: text.optional(), page: integer(1).optional() }),
    answer({ search = "", category, page = 1 }, { context, names, budget }) {
      const all = Array.from(kit.registry.entries(context.instancePrefix), ([name, tool]) => ({
        name,
        description: descriptionOf(tool, names),
        category: tool.category,
      }));
      const words = search.toLowerCase().split(/\s+/);
      const found = all.filter(
        (entry) =>
          (!category || entry.category.toLowerCase() === category.toLowerCase()) &&
          words.every((word) => `${entry.name} ${entry.description}`.toLowerCase().includes(word)),
      );
      const unavailable = unavailableOf(kit).map(({ name, reason }) => ({
        name,
        reason: shortenText(reason, 300),
      }));
      const known = found.length === 0 ? [...new Set(all.map((entry) => entry.category))] : [];
      const render = (shown: Entry[], chars: number, guidance?: string): unknown => {
        const data = {
          total_tools: found.length,
          categories: byCategory(shown, chars),
          ...(known.length > 0 && { known_categories: shrink(known, Math.min(chars, budget.tokens)) }),
          ...(unavailable.length > 0 && { unavailable: shrink(unavailable, Math.min(chars, budget.tokens)) }),
        };
        const counts = { total_results: found.length, returned_results: shown.length };
        return successEnvelope(data, { ...counts, truncated: guidance !== undefined, guidance });
      };
      const whole = stringifyJson(render(found, Infinity));
      if (page === 1 && fits(whole, budget)) return whole;

      // Each page holds as many as fit, so the earlier ones are laid out to find where this one begins.
      let rest = found.map((entry) => ({ ...entry, description: firstSentence(entry.description) }));
      for (let current = 1; ; current++) {
        const pageOf = (count: number, chars: number): unknown => {
          const more = count < rest.length ? ` More tools are on page ${current + 1}.` : "";
          const guidance = `Descriptions are shortened; ${chars > 0 ? "@describe_tool" : "a guide"} has the whole.${more}`;
          return render(rest.slice(0, count), chars, names.resolvePlaceholders(guidance));
        };
        const count = largest(1, rest.length, (one) =>
          fits(stringifyJson(pageOf(one, budget.tokens)), budget),
        );
        if (current === page || rest.length === 0) {
          return fit(budget, { chars: budget.tokens }, [["chars", 0]], ({ chars }) => pageOf(count, chars));
        }
        rest = fits(whole, budget) ? [] : rest.slice(count);
      }
    },
  });
}
