// What to show first, out of what may be thousands of columns.
import type { ColumnProfile, JsonValue, SpoolDescription } from "@spindl/contracts/client";
import { isNumeric } from "../readings.js";
import { unitFor } from "./time-bins.js";

const DEFAULT_COLUMNS = 20;
const MAX_CATEGORY_VALUES = 300;
/** Binning by time takes seconds in a larger spool, so that facet waits until it is opened. */
const MAX_TIMED_RECORDS = 200_000;
/** Such as `id`, `user_id`, `userId` or `line`. */
const IDENTIFIER = /(^|[._ ])(id|ID|line)$|[a-z]Id$/;

/** A few values, such as ratings or status codes, read better as a list than as bins. */
export function suitsHistogram(profile: ColumnProfile): boolean {
  return (isNumeric(profile) || unitFor(profile) !== undefined) && profile.distinct_count > 12;
}

export function profileOf(spool: SpoolDescription, column?: string): ColumnProfile | undefined {
  return spool.profiles.find(({ name }) => name === column);
}

const profilesOf = (spool: SpoolDescription, names: string[]): ColumnProfile[] =>
  names.flatMap((name) => profileOf(spool, name) ?? []);

/** Whether a value is a log's level for errors or for warnings. */
export function severityOf(spool: SpoolDescription, column: string, value: JsonValue): string | undefined {
  if (column !== "level") return undefined;
  return spool.text_profile?.log?.levels.find(({ level }) => level === value)?.severity;
}

/** An array is counted and filtered by its elements. */
export function referenceTo({ name, types: [type] }: ColumnProfile): string {
  return type === "array" ? `${name}[]` : name;
}

/** Well-filled columns near the top of a record tell the most; addresses and constants the least. */
function worth(profile: ColumnProfile, { total_records }: SpoolDescription): number {
  const dull = profile.distinct_count <= 1 || /^https?:\/\//.test(profile.example ?? "");
  const depth = profile.name.split(".").length - 1;
  return 1 - profile.null_count / total_records - depth * 0.15 - (dull ? 1 : 0);
}

function ranked(
  profiles: ColumnProfile[],
  score: (profile: ColumnProfile, index: number) => number,
): ColumnProfile[] {
  const scored = profiles.map((profile, index) => ({ profile, score: score(profile, index) }));
  return scored.sort((a, b) => b.score - a.score).map(({ profile }) => profile);
}

/** The columns that tell the most, in the spool's order. Sources tend to begin a record with its name. */
export function tellingColumns(spool: SpoolDescription, count = DEFAULT_COLUMNS): ColumnProfile[] {
  const best = ranked(spool.profiles, (profile, index) => worth(profile, spool) + (index < 2 ? 0.3 : 0));
  const kept = new Set(best.slice(0, count));
  return spool.profiles.filter((profile) => kept.has(profile));
}

/** A line's other columns are parts of its text, and its number stands beside it. */
export function defaultColumns(spool: SpoolDescription): string[] {
  const profiles = spool.text_profile ? profilesOf(spool, ["level", "text"]) : tellingColumns(spool);
  return profiles.map(({ name }) => name);
}

/** Columns to group by: first those with a few values, none of which has nearly all the records. */
export function categories(spool: SpoolDescription): ColumnProfile[] {
  if (spool.text_profile?.log) return profilesOf(spool, ["level", "status", "pattern"]);
  const most = Math.min(MAX_CATEGORY_VALUES, spool.total_records / 3);
  const repeating = spool.profiles.filter((profile) => {
    const { name, distinct_count: values } = profile;
    return values > 1 && values <= most && !suitsHistogram(profile) && !IDENTIFIER.test(name);
  });
  const lopsidedness = ({ top_values: [top] = [] }: ColumnProfile): number =>
    top ? (top.count / spool.total_records) ** 2 : 0.3;
  return ranked(repeating, (profile) => worth(profile, spool) - lopsidedness(profile));
}

/** The facets that are open at first: two lists and two histograms in turn, or what tells most about a log. */
export function defaultFacets(spool: SpoolDescription): ColumnProfile[] {
  const lists = categories(spool);
  const isQuick = ({ period }: ColumnProfile): boolean => !period || spool.total_records <= MAX_TIMED_RECORDS;
  const binned = spool.profiles.filter(
    (profile) => suitsHistogram(profile) && isQuick(profile) && !IDENTIFIER.test(profile.name),
  );
  if (spool.text_profile?.log) return [...lists, ...binned.filter(({ name }) => name === "time")];
  const measures = ranked(binned, (profile) => worth(profile, spool));
  return [lists[0], measures[0], lists[1], measures[1]].filter((profile) => profile !== undefined);
}
