// How the compact summary shows a table's columns: as SQL names and gives them.
import {
  type ColumnProfile,
  groupBy,
  isJsonObject,
  type JsonValue,
  type Row,
  type SpoolDescription,
  spelledInSql,
  stringifyJson,
} from "@spindl/contracts";
import { rankColumns } from "./rank-columns.js";
import { HUGE_NAME_CHARS } from "./rows.js";
import { cutText } from "./shorten.js";

/** How much of a table's columns is shown. */
export interface ColumnPlan {
  /** The best this many are named. */
  named: number;
  /** The best this many get a line of their own, with statistics. */
  detailed: number;
  /** How many columns of one nested object are named. */
  perObject: number;
  /** How many values of a category are listed. */
  values: number;
  /** The length of a sample value. */
  sample: number;
}

const ADDRESS = /^(https?:\/\/|data:)/;
const SAMPLE_VALUES = 4;
const MAX_ELEMENT_KEYS = 12;
const MAX_NAMED_OBJECTS = 4;
/** Such as `timestamp`, `created_at` or `closedAt`. */
const TIME_NAME = /time|date|created|updated|modified|(^|[._])(at|ts)$|At$/i;
/** Epoch seconds from 2001 to 2096. */
const EPOCH_SECONDS = { min: 1e9, max: 4e9 };

const objectOf = ({ name }: ColumnProfile): string | undefined => /^[^.]+(?=\.)/.exec(name)?.[0];

const nameOf = ({ name, sql_name }: ColumnProfile): string => spelledInSql(sql_name ?? name);

const isAddress = ({ example = "" }: ColumnProfile): boolean => ADDRESS.test(example);

function quoted(text: string, chars: number): string {
  return JSON.stringify(text.length > chars ? `${cutText(text, chars)}…` : text);
}

function sqlTypeOf({ types, reading }: ColumnProfile): string {
  if (reading)
    return `${reading.integers ? "integer" : reading.type}${reading.unit ? ` in ${reading.unit}` : ""}`;
  return types.map((type) => (type === "string" ? "text" : type)).join("|") || "null";
}

/** A category is a column whose values repeat. Its values are what a filter needs. */
function categoryOf(
  { top_values = [], range, period, reading }: ColumnProfile,
  count: number,
): string | undefined {
  const [commonest] = top_values;
  const isShort = ({ value }: { value: JsonValue }): boolean =>
    typeof value === "boolean" || (typeof value === "string" && value.length <= 60 && !ADDRESS.test(value));
  if (range || period || !commonest || commonest.count === 1 || count === 0) return undefined;
  if (!top_values.every(isShort)) return undefined;
  // A list that cannot be whole is only a sample, and a short one does as well.
  const shown = top_values
    .slice(0, top_values.length <= count ? count : Math.min(count, SAMPLE_VALUES))
    .map(({ value, count }) => {
      const cell =
        typeof value === "boolean" || reading?.type === "boolean"
          ? Number(/true/i.test(String(value)))
          : value;
      return `${stringifyJson(cell)} ${count}`;
    });
  const more = top_values.length - shown.length;
  return `{${[...shown, ...(more > 0 ? [`${more} more`] : [])].join(", ")}}`;
}

function sampleOf(
  { name, types, example }: ColumnProfile,
  samples: Row[],
  chars: number,
): string | undefined {
  if (example === undefined || chars === 0) return undefined;
  if (ADDRESS.test(example)) return "URLs";
  if (types[0] === "string") return `e.g. ${quoted(example, chars)}`;
  // For json_each, the keys of an array's elements tell more than their values.
  const element = samples.flatMap((row) => (Object.hasOwn(row, name) ? row[name] : [])).find(isJsonObject);
  const keys = types[0] === "array" && element ? Object.keys(element) : [];
  if (keys.length === 0) return `e.g. ${example.length > chars ? `${cutText(example, chars)}…` : example}`;
  const shown = keys.slice(0, MAX_ELEMENT_KEYS).map((key) => quoted(key, chars));
  return `of {${shown.join(",")}${keys.length > shown.length ? ",…" : ""}}`;
}

/** A model cannot tell from 1517363399650 which unit to give a date function. */
function epochOf({ name, range }: ColumnProfile): string | undefined {
  const isEpoch = (scale: number): boolean =>
    Number(range?.min) >= EPOCH_SECONDS.min * scale && Number(range?.max) <= EPOCH_SECONDS.max * scale;
  if (!TIME_NAME.test(name) || !(isEpoch(1) || isEpoch(1000))) return undefined;
  return `epoch ${isEpoch(1) ? "s" : "ms"} (to_date reads it)`;
}

function rangeOf({ range, period, types, reading }: ColumnProfile): string | undefined {
  // A few numbers among titles tell nothing of the column.
  if (types[0] === "string" && !reading) return undefined;
  const [min, max] = [range?.min ?? period?.min, range?.max ?? period?.max].map((end) =>
    cutText(String(end), 40),
  );
  if (!range && !period) return undefined;
  return min === max ? `always ${min}` : `${min} to ${max}`;
}

function detailLine(profile: ColumnProfile, spool: SpoolDescription, plan: ColumnPlan): string {
  const { name, sql_name, null_count, distinct_count, distinct_is_lower_bound, types } = profile;
  const summed = rangeOf(profile) ?? categoryOf(profile, plan.values);
  const repeats =
    types[0] === "string" && !distinct_is_lower_bound && distinct_count + null_count < spool.total_records;
  const markers = profile.reading?.missing
    ?.slice(0, 2)
    .map((marker) => JSON.stringify(marker))
    .join(", ");
  const facts = [
    sql_name !== undefined && `sent as ${quoted(name, 60)}`,
    summed ?? sampleOf(profile, spool.sample_records, plan.sample),
    epochOf(profile),
    !summed && repeats && `${distinct_count} distinct`,
    null_count > 0 && types.length > 0 && `${null_count} null${markers ? ` (sent as ${markers})` : ""}`,
  ];
  return `${nameOf(profile)}: ${sqlTypeOf(profile)} ${facts.filter(Boolean).join(", ")}`.trimEnd();
}

/** The nested objects with most columns among these, which is where to search for the rest. */
function largestObjects(profiles: ColumnProfile[]): string[] {
  const counts = new Map<string, number>();
  for (const object of profiles.flatMap((profile) => objectOf(profile) ?? []))
    counts.set(object, (counts.get(object) ?? 0) + 1);
  const largest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MAX_NAMED_OBJECTS);
  return largest.map(([object, count]) => `${cutText(object, 30)}.* ${count}`);
}

/** Names in their order, with the keys of one object folded into one entry: `"size.{width,height}"`. */
function foldedNames(profiles: ColumnProfile[]): string[] {
  const siblings = groupBy(profiles, (profile) => {
    const parent = profile.sql_name === undefined && /^([^{}]+\.)[\w-]+$/.exec(profile.name)?.[1];
    return parent || profile;
  });
  return [...siblings].map(([parent, group]) =>
    typeof parent === "string" && group.length > 1
      ? spelledInSql(`${parent}{${group.map(({ name }) => name.slice(parent.length)).join(",")}}`)
      : nameOf(group[0] as ColumnProfile),
  );
}

/** A line for each kind of column. A model takes a column to have no nulls unless it is told. */
function nameLines(profiles: ColumnProfile[], lean: boolean): string[] {
  const kinds = groupBy(profiles, (profile) => {
    const hasNulls = profile.null_count > 0 && profile.types.length > 0;
    return `${sqlTypeOf(profile)}${lean && isAddress(profile) ? " URLs" : ""}${hasNulls ? ", some null" : ""}`;
  });
  return [...kinds].map(
    ([kind, group]) => `${(lean ? foldedNames(group) : group.map(nameOf)).join(", ")}: ${kind}`,
  );
}

export interface ColumnLines {
  lines: string[];
  /** How many columns are not named, and in which objects most of those lie. */
  omitted: { count: number; objects: string[] };
}

/** Gives a function that writes the lines about a spool's columns. If `lean`, URLs are only named, and last. */
export function columnWriter(spool: SpoolDescription, lean: boolean): (plan: ColumnPlan) => ColumnLines {
  const profiles = spool.profiles.filter(({ name }) => name.length <= HUGE_NAME_CHARS);
  const byName = new Map(profiles.map((profile) => [profile.name, profile]));
  const ranked = rankColumns([...byName.keys()], profiles, spool.total_records).map(
    (name) => byName.get(name) as ColumnProfile,
  );

  return (plan) => {
    const taken = new Map<string, number>();
    const eligible = ranked.filter((profile) => {
      const object = objectOf(profile);
      if (object !== undefined) taken.set(object, (taken.get(object) ?? 0) + 1);
      return object === undefined || (taken.get(object) as number) <= plan.perObject;
    });
    const named = new Set(eligible.slice(0, plan.named));
    const comesLast = (profile: ColumnProfile): boolean => lean && isAddress(profile);
    const detailed = new Set(eligible.filter((profile) => !comesLast(profile)).slice(0, plan.detailed));
    const shown = profiles
      .filter((one) => named.has(one))
      .sort((a, b) => Number(comesLast(a)) - Number(comesLast(b)));
    const lines = [
      ...shown.filter((one) => detailed.has(one)).map((one) => detailLine(one, spool, plan)),
      ...nameLines(
        shown.filter((one) => !detailed.has(one)),
        lean,
      ),
    ];
    const objects = plan.named > 0 ? largestObjects(profiles.filter((profile) => !named.has(profile))) : [];
    return { lines, omitted: { count: spool.total_columns - named.size, objects } };
  };
}
