// Spool or not. Nothing else decides it: a host only describes its result, and the service does as it is asked.
import {
  type ClientFacts,
  type Created,
  isJsonObject,
  type SpoolDescription,
  stringifyJson,
} from "@spindl/contracts";
import { encodedFiles } from "@spindl/contracts/encoded-files";
import { type Budget, less, smallest } from "../fit/budget.js";
import { fits } from "../fit/tokens.js";
import type { CreateRequest } from "../upload/upload.js";
import type { Form, Result, Source, Spooler } from "./types.js";

/** A table with fewer records, such as nine diffs or a ticket's comments, is for reading and not for counting. */
const MANY_RECORDS = 30;
/** Of a record's values. A film with 16 fields has about 130, and a comment of one paragraph 400 or more. */
const SHORT_RECORD_CHARS = 300;
/** In a result that is shown whole, a smaller table is a detail, such as a ticket's labels. */
const LEAST_TABLE_SHARE = 1 / 20;
/** A longer result is stored and summarised anyway, and the service finds its files. */
const MAX_SEARCHED_CHARS = 1_000_000;
const BASE64_RUN = /[\w+/-]{41}/y;

const sum = <Item>(items: Item[], amount: (item: Item) => number): number =>
  items.reduce((total, item) => total + amount(item), 0);

export type Decision<Reply> =
  | { store: "nothing"; form: Form<Reply> }
  /** The result could be shown whole, so its fate depends on the tables that the service finds. */
  | { store: "tables"; form: Form<Reply> }
  /** The result has files in base64, which a model cannot read. `form` is used only if no service takes it. */
  | { store: "files"; form?: Form<Reply> }
  | { store: "all"; form?: Form<Reply> };

export function formFits(
  { texts, json, spacing = 0 }: Form<unknown>,
  budget: Budget,
  client?: ClientFacts,
): boolean {
  const left = less(budget, { tokens: spacing, bytes: spacing });
  if (!fits(texts, left)) return false;
  const structured = client?.structured ?? "beside";
  // A client that ignores `structuredContent` still shows it when the result has no text.
  if (json === undefined || (structured === "unseen" && texts.some(Boolean))) return true;
  return fits([...(structured === "beside" ? texts : []), stringifyJson(json)], left);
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

/** An array or a text table of many short records, as against a keyed map such as a file of settings. */
function isLongTable({ total_records, text_profile, profiles }: SpoolDescription): boolean {
  const isMap = profiles.some(({ name }) => name === "_key");
  if (text_profile || isMap || total_records < MANY_RECORDS) return false;
  const chars = sum(profiles, (column) => column.average_chars * (total_records - column.null_count));
  return chars <= SHORT_RECORD_CHARS * total_records;
}

/** About the length of a table as JSON, which is the form that the rest of its result is measured in. */
function charsOf({ total_records, profiles }: SpoolDescription): number {
  return sum(profiles, (one) => (one.name.length + 4 + one.average_chars) * (total_records - one.null_count));
}

function isMostlyLongTables({ spools, response_data }: Created): boolean {
  const all = sum(spools, charsOf) + stringifyJson(response_data).length;
  return sum(spools.filter(isLongTable), charsOf) > all / 2;
}

/** A quick test by samples. Base64 has at least 60 characters in a row, so it covers one of them. */
function mayCarryFiles(text: string): boolean {
  for (let at = 0; at < text.length; at += 20) {
    BASE64_RUN.lastIndex = at;
    if (BASE64_RUN.test(text)) return true;
  }
  return text.includes('"blob":"');
}

/** Whether the text carries a workbook, a PDF or a blob, or is a large one that is mostly base64. */
function carriesFiles({ text }: Result<unknown>, { budgets }: Spooler): boolean {
  if (text.length > MAX_SEARCHED_CHARS || !mayCarryFiles(text)) return false;
  const files = encodedFiles(Buffer.from(text));
  return files.some(({ isAttachment }) => isAttachment) || (files.length > 0 && !fits(text, budgets.summary));
}

export function decide<Reply>(result: Result<Reply>, source: Source, spooler: Spooler): Decision<Reply> {
  const { budgets, client, storesAll } = spooler;
  const fitted = result.fitted?.find((form) => formFits(form, budgets.reply, client));
  if (fitted) return { store: "nothing", form: fitted };

  const form = result.forms.find((one) => formFits(one, budgets.text, client));
  const isFailure = result.errorCode !== undefined;
  if (client && !isFailure && carriesFiles(result, spooler)) return { store: "files", form };
  if (!form) return { store: "all" };

  if (client && isFailure) return { store: "nothing", form };
  // A table that would fit a summary's budget is too small to be worth one.
  const seeksTables = (source.seeksTables || storesAll || client) && !isFailure;
  const small = seeksTables ? smallest(budgets.reply, budgets.summary) : budgets.reply;
  const isSmall = formFits(form, small, client) || fits(result.text, small);
  if (isSmall && (client || !hasManyItems(result, source))) return { store: "nothing", form };
  return { store: isFailure ? "all" : "tables", form };
}

/** What the service must know of that choice. `tokens` is the result's size. */
export function conditionsOf(
  { store }: Decision<unknown>,
  tokens: number,
  { settings, compact, client, storesAll }: Spooler,
): Partial<CreateRequest> {
  if (store !== "tables") return {};
  // In the compact profile, a document is read whole even if it has a table.
  if (!client) return { tables_only: !storesAll, keep_prose: compact };
  const max_inline_tokens = Math.min(settings.maxInlineTokens, Math.ceil(tokens * LEAST_TABLE_SHARE));
  return { tables_only: !storesAll, max_inline_tokens, max_inline_items: undefined, shown_whole: true };
}

/** The form in which a result that has been stored is still shown whole. Without one, it is summarised. */
export async function formOnceStored<Reply>(
  decision: Decision<Reply>,
  result: Result<Reply>,
  created: Created,
  { budgets, client, storesAll }: Spooler,
): Promise<Form<Reply> | undefined> {
  if (result.isForProgram) return result.readBack?.(created);
  if (!client) {
    // The result has no table, and was stored only because of `storesAll`.
    const isText = storesAll && decision.store === "tables" && created.spools[0]?.text_profile;
    return isText ? decision.form : undefined;
  }
  if (decision.store === "files") return undefined;
  const form = decision.form ?? (await result.readBack?.(created));
  if (!form || !formFits(form, budgets.text, client)) return undefined;
  return formFits(form, budgets.summary, client) || !isMostlyLongTables(created) ? form : undefined;
}

/** Whether the files of a result were texts that are better read than summarised. A note needs its summary. */
export function areTextsToRead(created: Created): boolean {
  const isText = ({ shape }: SpoolDescription): boolean => !["xlsx", "pdf", "file"].includes(shape);
  return created.notes.length === 0 && created.spools.every(isText) && !isMostlyLongTables(created);
}
