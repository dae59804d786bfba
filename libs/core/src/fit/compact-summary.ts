import {
  type ClientFacts,
  type Created,
  isJsonObject,
  type JsonValue,
  type SpoolDescription,
} from "@spindl/contracts";
import { type Budget, smallest } from "./budget.js";
import { type ColumnPlan, columnWriter } from "./compact-columns.js";
import { sizeOfText, textHint, textLines, tokensForText } from "./compact-text.js";
import { fit, type Step } from "./fit.js";
import { marksOfAll } from "./marks.js";
import { cellText, shortenText, shrink } from "./shorten.js";
import { type Frame, fitSummary, MAX_TABLES } from "./summary.js";
import { type TextPlan, WHOLE_TEXT } from "./text-summary.js";
import { countTokens, fits, maxChars } from "./tokens.js";
import { type ToolNames, withNames } from "./tool-names.js";

/** The tokens that a table of up to so many columns may take. */
const TOKENS_BY_WIDTH = [
  { columns: 8, tokens: 220 },
  { columns: 16, tokens: 450 },
];
const MOST_TOKENS = 1000;
/** For a wider table in a lean summary, and what the statistics may add where its names need more. */
const LEAN_TOKENS = { wide: 500, statistics: 150 };
/** Where not even all names fit, the best columns' values are worth more than a few further names. */
const ALWAYS_DETAILED = 16;
/** Likewise, an object with fifty keys, such as translations, must leave room for the next object's names. */
const NAMES_PER_OBJECT = 8;
const LEAST_TEXT: TextPlan = { ends: 120, headings: 10, patterns: 3 };

type Plan = ColumnPlan & TextPlan & Record<"tables" | "listed" | "rest" | "notes" | "hints", number>;

function tokensFor({ total_columns, text_profile }: SpoolDescription, lean: boolean): number {
  if (text_profile) return tokensForText(text_profile);
  const wide = lean ? LEAN_TOKENS.wide : MOST_TOKENS;
  return TOKENS_BY_WIDTH.find(({ columns }) => total_columns <= columns)?.tokens ?? wide;
}

/** A summary's tokens, given the part of it that should not be cut. */
function tokensBeside(essentials: string, byWidth: number, lean: boolean): number {
  const fitIn = (tokens: number): boolean => fits(essentials, { tokens, bytes: Infinity });
  if (!lean) return fitIn(byWidth) ? byWidth : MOST_TOKENS;
  if (!fitIn(MOST_TOKENS)) return Math.max(byWidth, LEAN_TOKENS.wide) + LEAN_TOKENS.statistics;
  return Math.max(byWidth, countTokens(essentials) + LEAN_TOKENS.statistics);
}

function heading(spool: SpoolDescription, chars: number): string {
  const { spool_id, array_path, total_records, text_profile } = spool;
  const place = array_path === "results" ? "" : ` (${shortenText(array_path, Math.min(chars, 60))})`;
  return `Table ${spool_id}${place}: ${text_profile ? sizeOfText(spool, text_profile) : `${total_records} rows`}.`;
}

function isEmpty(value: JsonValue): boolean {
  return value === null || (isJsonObject(value) && Object.keys(value).length === 0);
}

/** What a JSON summary's envelope would tell beside the summary: a failure, or a tool's own metadata. */
function envelopeLines(frame: Frame, chars: number): string[] {
  const { success, platform, data, ...told } = frame(null, chars) as Record<string, JsonValue>;
  return Object.entries(told).map(([field, value]) => `${field}: ${cellText(shrink(value, 2 * chars))}`);
}

/** The compact profile's reply for a stored result: plain text, with what the first statement needs. */
function fitCompactSummary(
  lean: boolean,
  { spools, response_data, notes }: Created,
  frame: Frame,
  names: ToolNames,
  limit: Budget,
  meta: object = {},
): string {
  const tables = spools.slice(0, MAX_TABLES).map((spool) => ({ spool, columns: columnWriter(spool, lean) }));
  const firstText = spools.find(({ text_profile }) => text_profile);
  const firstTable = spools.find(({ text_profile }) => !text_profile);
  const most = smallest(limit, { tokens: MOST_TOKENS, bytes: Infinity });
  const { untrusted, partial } = marksOfAll(spools, limit);

  function render(plan: Plan): string {
    const hint = (text: string): string => (plan.hints ? ` ${withNames(text, names)}` : "");
    const shown = tables.slice(0, plan.tables).flatMap(({ spool, columns }) => {
      const { text_profile } = spool;
      if (text_profile) {
        const advice = spool === firstText ? hint(textHint(text_profile)) : "";
        return [heading(spool, plan.rest) + advice, ...textLines(spool, text_profile, plan, lean)];
      }
      const { lines, omitted } = columns(plan);
      const objects = omitted.objects.length > 0 ? ` (${omitted.objects.join(", ")})` : "";
      // The installer allows only spooler_sql and spooler_read, so a lean summary points to no other tool.
      const finding = lean
        ? "SELECT * with LIMIT 0 names them, and @spooler_list with spool_id and search describes them."
        : "@spooler_list with spool_id and search finds them.";
      return [
        heading(spool, plan.rest) + (spool === firstTable ? hint("Ask @spooler_sql.") : ""),
        ...lines,
        omitted.count > 0 && `${omitted.count} more columns${objects}.${hint(finding)}`,
      ];
    });
    const listed = spools.slice(plan.tables, plan.tables + plan.listed);
    const unlisted = spools.length - Math.min(plan.tables, tables.length) - listed.length;
    const rest = shrink(response_data, plan.rest);
    return [
      untrusted,
      ...shown,
      ...listed.map((spool) => heading(spool, plan.rest)),
      unlisted > 0 && `${unlisted} more tables.${hint("@spooler_list shows them.")}`,
      ...envelopeLines(frame, plan.rest),
      !isEmpty(response_data) && `Rest of the result: ${cellText(rest)}`,
      rest !== response_data && `That is shortened.${hint("@spooler_read gives all of it.")}`,
      ...Object.entries(meta).map(([field, value]) => `${field}: ${cellText(value)}`),
      partial && `Partial: ${partial}`,
      ...(shrink(notes, plan.notes) as string[]).map((note) => `Note: ${note}`),
    ]
      .filter(Boolean)
      .join("\n");
  }

  const widest = Math.max(...tables.map(({ spool }) => spool.profiles.length));
  const all = maxChars(most);
  const whole = {
    named: widest,
    detailed: widest,
    perObject: widest,
    values: 12,
    sample: 40,
    tables: tables.length,
    listed: 10,
    rest: all,
    notes: all,
    hints: 1,
    ...WHOLE_TEXT,
  };
  // The small budgets limit only a table's statistics. Its names and notes may take more.
  const essentials = render({ ...whole, ...LEAST_TEXT, detailed: 0, rest: 120, notes: 600 });
  const byWidth = spools.reduce((sum, spool) => sum + tokensFor(spool, lean), 0);
  const budget = smallest(most, { tokens: tokensBeside(essentials, byWidth, lean), bytes: Infinity });
  const allNamesFit = fits(essentials, budget);
  const steps: Step<keyof Plan>[] = [
    ["rest", 300],
    ["notes", 600],
    ["sample", 24],
    ["values", 6],
    ["rest", 120],
    ["values", 3],
    ["ends", 200],
    ["headings", LEAST_TEXT.headings],
    ["patterns", LEAST_TEXT.patterns],
    ["ends", LEAST_TEXT.ends],
    ["detailed", allNamesFit ? 0 : ALWAYS_DETAILED],
    ["named", 40],
    ["tables", 1],
    ["detailed", 0],
    ["listed", 0],
    ["notes", 200],
    ["headings", 0],
    ["patterns", 0],
    ["ends", 0],
    ["named", 0],
    ["rest", 0],
    ["hints", 0],
    ["notes", 0],
  ];
  return fit(budget, allNamesFit ? whole : { ...whole, perObject: NAMES_PER_OBJECT }, steps, render);
}

/** The function that writes a profile's summaries. Those for a named client are lean. */
export function summaryWriter({
  compact,
  client,
}: {
  compact: boolean;
  client?: ClientFacts;
}): typeof fitSummary {
  return compact ? fitCompactSummary.bind(undefined, client !== undefined) : fitSummary;
}
