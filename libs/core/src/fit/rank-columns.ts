import type { ColumnProfile } from "@spindl/contracts";

const NAMING_WORD = /^(title|name|login|username|subject|summary|message|label|text|author|path)$/;

/** What the last word of a name, such as `name` in `user.displayName`, tells of a column's worth. */
const WORTH_OF_WORDS: [words: RegExp, worth: number][] = [
  [NAMING_WORD, 5],
  [/^(state|status|number|key|severity|level|priority|value)$/, 4],
  [/^(id|uuid|code|sku|type|kind|category|email|amount|price|total|description)$/, 3],
  [/^(at|date|time|timestamp|created|updated)$/, 2],
  [/^(url|uri|href|link|links|sha|hash|etag|checksum|cursor|token)$/, -5],
];

export function namesItsObject(key: string): boolean {
  return NAMING_WORD.test(key);
}

function wordsOf(name: string): string[] {
  return name.match(/\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})/gu)?.map((word) => word.toLowerCase()) ?? [];
}

function worthOfSegment(segment = ""): number {
  const words = wordsOf(segment);
  const worth = WORTH_OF_WORDS.find(([pattern]) => pattern.test(words.at(-1) ?? ""))?.[1] ?? 0;
  // `name` tells more than `default_branch_name`.
  return words.length > 1 && worth > 2 ? worth - 2 : worth;
}

function worthOfName(name: string): number {
  if (name.length > 200) return -100;
  const segments = name.split(".");
  return worthOfSegment(segments.at(-1)) + worthOfSegment(segments.at(-2)) / 2 - 1.5 * (segments.length - 1);
}

function worthOfValues(profile: ColumnProfile, records: number): number {
  const { types, distinct_count: distinct, null_count: nulls, example = "" } = profile;
  if (types.length === 0) return -12;
  const traits: [holds: boolean, worth: number][] = [
    [records > 1 && distinct === 1, -2.5],
    [/^https?:\/\//.test(example), -4],
    // An opaque code, such as base64 or a hash.
    [/^(?=.*\d)(?=.*[a-z])[\w+/=]{16,}$/i.test(example), -3.5],
    [/^\d{4}-\d\d-\d\d/.test(example), 0.5],
    [distinct > records / 2, 1],
    [profile.average_chars > 200, -1],
  ];
  return traits.reduce(
    (sum, [holds, worth]) => (holds ? sum + worth : sum),
    (-5 * nulls) / Math.max(records, 1),
  );
}

/** Orders columns by how well they tell records apart: identifiers, titles, states and dates before URLs and constants. */
export function rankColumns(columns: string[], profiles: ColumnProfile[], records: number): string[] {
  const profileOf = new Map(profiles.map((profile) => [profile.name, profile]));
  const bestFirst = (a: { worth: number }, b: { worth: number }): number => b.worth - a.worth;
  const ranked = columns
    .map((name) => {
      const profile = profileOf.get(name);
      return { name, worth: worthOfName(name) + (profile ? worthOfValues(profile, records) : -3) };
    })
    .sort(bestFirst);

  // Each further column of one nested object adds less, so that no object crowds out the others.
  const taken = new Map<string, number>();
  for (const column of ranked) {
    const [parent = "", child] = column.name.split(".", 2);
    if (child === undefined) continue;
    const before = taken.get(parent) ?? 0;
    column.worth -= Math.min(before * 0.75, 4);
    taken.set(parent, before + 1);
  }
  return ranked.sort(bestFirst).map(({ name }) => name);
}
