import { mapIndexes, memberPath, recordWriter, tablePath } from "../search.js";
import type { ObjectRecogniser } from "./object-table.js";
import type { Outline } from "./outline.js";
import { isContainer, OPEN_ARRAY } from "./scan.js";

const MAX_MEMBERS = 100; // Bounds work.

/** `{"time": […], "temp": […]}`: arrays of scalars, all of one length. */
export const parallelArrays: ObjectRecogniser = (object, path, search) => {
  if (object.length > MAX_MEMBERS) return undefined;
  const isArray = (index: number): boolean => object.kind(index) === OPEN_ARRAY;
  const indexes = object.map((index) => index).filter(isArray);
  if (indexes.length < 2) return undefined;
  const arrays = indexes.map((index) => object.inner(index) as Outline);
  const { length } = arrays[0] as Outline;
  const isColumn = (array: Outline): boolean =>
    array.length === length && array.every((index) => !isContainer(array.kind(index)));
  if (length < 2 || !arrays.every(isColumn)) return undefined;

  const names = indexes.map((index) => object.key(index));
  if (names.some((name) => search.isNamed(memberPath(path, name)))) return undefined;
  const bytes = arrays.reduce((sum, array) => sum + array.size, 0);
  if (bytes <= search.tableBytes && !search.isLong(path, length)) return undefined;

  const write = recordWriter(names);
  const records = mapIndexes(length, (row) => write(arrays.map((array) => array.text(row))));
  return { table: { path: tablePath(path), shape: "columns", bytes, records }, takes: isArray };
};
