// Spool or not. Nothing else decides it: a host only describes its result, and the service does as it is asked.
import { isJsonObject, stringifyJson } from "@spindl/contracts";
import { type Budget, type Budgets, less, smallest } from "../fit/budget.js";
import { fits } from "../fit/tokens.js";
import type { Form, Result, Source } from "./types.js";

export type Decision<Reply> =
  | { store: "nothing"; form: Form<Reply> }
  /** It could be shown whole, so it is summarised only if the service finds a large table in it. */
  | { store: "tables"; form: Form<Reply> }
  | { store: "all"; form?: Form<Reply> };

export function formFits({ texts, json, spacing = 0 }: Form<unknown>, budget: Budget): boolean {
  const left = less(budget, { tokens: spacing, bytes: spacing });
  return fits(texts, left) && (json === undefined || fits([...texts, stringifyJson(json)], left));
}

function hasLongArray(value: unknown, items: number, paths?: string[]): boolean {
  if (Array.isArray(value)) return value.length > items;
  if (!isJsonObject(value)) return false;
  return Object.entries(value).some(([key, member]) => {
    const below = paths
      ?.filter((path) => `${path}.`.startsWith(`${key}.`))
      .map((path) => path.slice(key.length + 1));
    return below?.length !== 0 && hasLongArray(member, items, below);
  });
}

function hasManyItems({ text, isJson, maxItems }: Result<unknown>, source: Source): boolean {
  if (!source.seeksTables || maxItems === undefined || !isJson || !text.includes("[")) return false;
  return hasLongArray(JSON.parse(text), maxItems, source.arrayPaths);
}

export function decide<Reply>(result: Result<Reply>, source: Source, budgets: Budgets): Decision<Reply> {
  const fitted = result.fitted?.find((form) => formFits(form, budgets.reply));
  if (fitted) return { store: "nothing", form: fitted };

  const form = result.forms.find((one) => formFits(one, budgets.text));
  if (!form) return { store: "all" };

  const isFailure = result.errorCode !== undefined;
  // A table that would fit a summary's budget is too small to be worth one.
  const small = source.seeksTables && !isFailure ? smallest(budgets.reply, budgets.summary) : budgets.reply;
  const isSmall = formFits(form, small) || fits(result.text, small);
  if (isSmall && !hasManyItems(result, source)) return { store: "nothing", form };
  return { store: isFailure ? "all" : "tables", form };
}
