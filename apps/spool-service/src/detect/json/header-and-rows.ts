import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { mapIndexes, memberPath, recordWriter, rowDoubt } from "../search.js";
import type { ObjectRecogniser } from "./object-table.js";
import type { Outline } from "./outline.js";
import { OPEN_ARRAY } from "./scan.js";

const HEADER_KEYS = /^(columns|cols|column_?names|headers?|fields|meta)$/i;
const ROW_KEYS = /^(rows|data|values|records|results)$/i;
const MAX_MEMBERS = 50; // Bounds work.

const nameOf = (column: JsonValue): unknown => (isJsonObject(column) ? column.name : column);

/** `{"columns": ["a", "b"], "rows": [[1, 2]]}`. */
export const headerAndRows: ObjectRecogniser = (object, path, search) => {
  if (object.length > MAX_MEMBERS) return undefined;
  const arrayKeys = object.map((index) => (object.kind(index) === OPEN_ARRAY ? object.key(index) : ""));
  const headerAt = arrayKeys.findIndex((key) => HEADER_KEYS.test(key));
  const rowsAt = arrayKeys.findIndex((key) => ROW_KEYS.test(key));
  if (headerAt < 0 || rowsAt < 0) return undefined;

  const rows = object.inner(rowsAt) as Outline;
  const rowsPath = memberPath(path, object.key(rowsAt));
  const large = rows.size > search.tableBytes || search.isLong(rowsPath, rows.length);
  if (!large || rows.length === 0 || rows.kind(0) !== OPEN_ARRAY) return undefined;
  const header = object.value(headerAt) as JsonValue[];
  const names = header.map(nameOf);
  if (!names.every((name) => typeof name === "string")) return undefined;
  if (!rows.every((index) => rows.kind(index) === OPEN_ARRAY)) return undefined;
  const uneven: number[] = [];
  let hasSurplus = false;
  for (let index = 0; index < rows.length; index++) {
    const { length } = rows.inner(index) as Outline;
    if (length !== names.length) uneven.push(index + 1);
    hasSurplus ||= length > names.length;
  }
  const doubts = uneven.length > 0 ? [rowDoubt(uneven, "not one value for each column name")] : [];

  const write = recordWriter(hasSurplus ? [...names, "_surplus"] : names);
  const records = mapIndexes(rows.length, (index) => {
    const row = rows.inner(index) as Outline;
    const cells = row.map((cell) => row.text(cell));
    const surplus = cells.splice(names.length);
    while (cells.length < names.length) cells.push("null");
    cells.push(surplus.length > 0 ? `[${surplus.join(",")}]` : "null");
    return write(cells);
  });
  // A header of objects says more than the names, so it stays in the rest.
  const namesOnly = header.every((column) => typeof column === "string");
  return {
    table: { path: rowsPath, shape: "rows", bytes: rows.size, records, doubts },
    takes: (index) => index === rowsAt || (namesOnly && index === headerAt),
  };
};
