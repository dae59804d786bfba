import { memberPath, type SizedTable, tablePath } from "../search.js";
import { areSimilar } from "../similar.js";
import { MIN_RECORDS } from "../thresholds.js";
import type { ObjectRecogniser } from "./object-table.js";
import type { Outline } from "./outline.js";

export const SAMPLED = 60;

/** A JSON value as a record with this `_key`. */
export function keyedRecord(name: string, text: string): string {
  const key = `{"_key":${JSON.stringify(name)}`;
  // A record with a `_key` of its own keeps it, one level down.
  const merges = text.startsWith("{") && !Object.hasOwn(JSON.parse(text), "_key");
  if (!merges) return `${key},"value":${text}}`;
  return /^\{\s*\}$/.test(text) ? `${key}}` : `${key},${text.slice(1)}`;
}

/** A table of the members that `takes` accepts, each with its key in `_key`. */
export function mapTable(object: Outline, path: string, takes: (index: number) => boolean): SizedTable {
  function* records(): Iterable<string> {
    for (let index = 0; index < object.length; index++)
      if (takes(index)) yield keyedRecord(object.key(index), object.text(index));
  }
  let bytes = 0;
  for (let index = 0; index < object.length; index++) if (takes(index)) bytes += object.sizeOf(index);
  return { path: tablePath(path), shape: "map", bytes, records: records() };
}

/** `{"id1": {…}, "id2": {…}}`: similar records by key. */
export const keyedMap: ObjectRecogniser = (object, path, search) => {
  if (object.length < MIN_RECORDS || object.size <= search.tableBytes) return undefined;
  const dominates = (index: number): boolean =>
    object.length < SAMPLED && object.sizeOf(index) > object.size / 2;
  const isNamed = (index: number): boolean => search.isNamed(memberPath(path, object.key(index)));
  if (!object.every((index) => !dominates(index) && !isNamed(index))) return undefined;
  const count = Math.min(SAMPLED, object.length);
  const sample = Array.from({ length: count }, (_, step) => {
    const member = object.inner(Math.floor((step * object.length) / count));
    if (!member?.isObject) return [];
    return Array.from({ length: Math.min(member.length, 200) }, (_, i) => member.key(i));
  });
  const takes = (): boolean => true;
  return areSimilar(sample) ? { table: mapTable(object, path, takes), takes } : undefined;
};
