import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { ABOUT_PAGING, idKeyOf, plainName, REPLY } from "@spindl/contracts/paging-names";

const MAX_DEPTH = 6;

interface Candidate {
  path: string[];
  records: JsonValue[];
}

function arraysIn(value: JsonValue, path: string[]): Candidate[] {
  if (path.length > MAX_DEPTH) return [];
  if (Array.isArray(value)) {
    // Some servers put their envelope in an array of one.
    const [only = null] = value.length === 1 ? value : [];
    const keys = isJsonObject(only) && !idKeyOf(only) ? Object.keys(only).map(plainName) : [];
    const inner = keys.some((key) => key !== "cursor" && ABOUT_PAGING.includes(key))
      ? arraysIn(only, [...path, "0"])
      : [];
    return inner.length > 0 ? inner : [{ path, records: value }];
  }
  if (!isJsonObject(value)) return [];
  return Object.entries(value).flatMap(([key, member]) =>
    REPLY.notRecords.includes(plainName(key)) ? [] : arraysIn(member, [...path, key]),
  );
}

/** What speaks for an array, weightiest first. */
function meritsOf({ path, records }: Candidate, size: number | undefined): number[] {
  const holdsObjects = isJsonObject(records[0]);
  const isNamed = REPLY.records.includes(plainName(path.at(-1) ?? ""));
  return [holdsObjects && records.length === size, isNamed, holdsObjects, records.length].map(Number);
}

/** The path of the array that holds a part's records. `size` is how many were asked for. */
export function findRecords(value: JsonValue, size?: number): string[] | undefined {
  const ranked = arraysIn(value, []).map((candidate) => ({
    ...candidate,
    merits: meritsOf(candidate, size),
  }));
  ranked.sort(
    (one, other) => other.merits.map((merit, at) => merit - (one.merits[at] ?? 0)).find(Boolean) ?? 0,
  );
  return ranked[0]?.path;
}
