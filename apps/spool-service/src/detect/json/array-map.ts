import { memberPath, tablePath } from "../search.js";
import { areSimilar } from "../similar.js";
import { NEARLY_ALL } from "../thresholds.js";
import { keyedRecord, SAMPLED } from "./keyed-map.js";
import type { ObjectRecogniser } from "./object-table.js";
import type { Outline } from "./outline.js";
import { isContainer, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./scan.js";

/** Fewer keys name tables, unless they are plainly data: corpus/tables/json-arrays-by-team. */
const MANY_KEYS = 10;
const FEW_KEYS = 3; // Even if they are: corpus/tables/json-arrays-by-file.
const FILE = /\/|\.[a-z]{1,4}$/;
const NUMBERED = /^[a-z]+[ _]?\d+$/i;
/** A key such as `src/a`, `a.py`, `2024` or `ann@example.com`, which is data and no table's name. */
const DATA_KEY = /\/|\.[a-z]{1,4}$|^\d|@/;

function areOfOneKind(arrays: Outline[]): boolean {
  const kindOf = (array: Outline): number =>
    isContainer(array.kind(0)) || array.kind(0) === QUOTE ? array.kind(0) : 0;
  const kinds = new Set(arrays.map(kindOf));
  if (kinds.size > 1) return false;
  if (!kinds.has(OPEN_OBJECT)) return true;
  const firsts = arrays.map((array) => array.inner(0) as Outline);
  const keys = firsts.map((record) => record.map((index) => record.key(index)));
  // Different tables of one database share a few names, such as `id`.
  const shared = (keys[0] ?? []).filter((key) => keys.every((other) => other.includes(key)));
  return areSimilar(keys) && keys.every(({ length }) => shared.length >= length / 2);
}

/** `{"a.py": […], "b.py": […]}`: one record for each item, with its array's key in `_key`. */
export const arrayMap: ObjectRecogniser = (object, path, search) => {
  if (object.length < FEW_KEYS || object.size <= search.tableBytes) return undefined;
  const isArray = (index: number): boolean => object.kind(index) === OPEN_ARRAY;
  // An empty array has no record, so its key stays in the rest.
  const takes = (index: number): boolean => isArray(index) && object.inner(index)?.length !== 0;
  const arrays = object.map((index) => index).filter(isArray);
  if (arrays.length < object.length * NEARLY_ALL) return undefined;
  const keys = arrays.map((index) => object.key(index));
  if (arrays.length < MANY_KEYS && !keys.every((key) => DATA_KEY.test(key))) return undefined;
  if (keys.some((key) => search.isNamed(memberPath(path, key)))) return undefined;

  const sample = arrays
    .slice(0, SAMPLED)
    .map((index) => object.inner(index) as Outline)
    .filter(({ length }) => length > 0);
  const [first] = sample;
  if (!first || !areOfOneKind(sample)) return undefined;
  // Scalars in arrays of one length are columns or vectors, and a tool may ask for each long array as a table.
  const areColumns = !isContainer(first.kind(0)) && sample.every(({ length }) => length === first.length);
  if (areColumns && !keys.every((key) => FILE.test(key))) return undefined;
  if (first.kind(0) === OPEN_OBJECT) {
    // Sheet1, Sheet2… beside members of another kind are the tables of an envelope.
    const isSeries = arrays.length < object.length && keys.every((key) => NUMBERED.test(key));
    if (isSeries || sample.every(({ length }) => search.isLong(path, length))) return undefined;
  }

  function* records(): Iterable<string> {
    for (const [at, index] of arrays.entries()) {
      const array = object.inner(index) as Outline;
      for (let item = 0; item < array.length; item++) yield keyedRecord(keys[at] as string, array.text(item));
    }
  }
  const bytes = arrays.reduce((sum, index) => sum + object.sizeOf(index) + object.key(index).length, 0);
  return { table: { path: tablePath(path), shape: "map", bytes, records: records() }, takes };
};
