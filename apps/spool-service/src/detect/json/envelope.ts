// Walks a JSON value from the top, takes out its large tables and keeps the rest.

import type { JsonValue } from "@spindl/contracts";
import {
  type Found,
  MAX_TABLES,
  memberPath,
  recordsAt,
  type Search,
  type SizedTable,
  type Source,
  tablePath,
} from "../search.js";
import { lines, withLinesKept } from "../text/lines.js";
import { NEARLY_ALL } from "../thresholds.js";
import { arrayMap } from "./array-map.js";
import { headerAndRows } from "./header-and-rows.js";
import { keyedMap, mapTable } from "./keyed-map.js";
import type { ObjectRecogniser } from "./object-table.js";
import type { Outline } from "./outline.js";
import { parallelArrays } from "./parallel-arrays.js";
import { isContainer, QUOTE } from "./scan.js";
import { sheet } from "./sheet.js";
import { totalDoubts } from "./total-doubts.js";

const OBJECT_RECOGNISERS: ObjectRecogniser[] = [headerAndRows, arrayMap, parallelArrays, keyedMap];
const MAX_DEPTH = 16; // Bounds work.
/** An object with this many members left over is a map, whatever they hold: corpus/tables/json-settings. */
const MANY_MEMBERS = 50;
const MAX_REST_BYTES = 1024 * 1024;

/** Makes what is left of a value, once it is known to be wanted. Undefined when nothing is left. */
type Rest = (() => JsonValue) | undefined;

export function searchString(text: string, path: string, search: Search): Found {
  const source = { bytes: Buffer.from(text), path };
  const found = search.within(source);
  return found ? withLinesKept(found, source, search) : lines(source);
}

export function searchEnvelope(root: Outline, source: Source, search: Search): Found {
  const tables: SizedTable[] = [];
  const notes = new Set<string>();
  let restBytes = 0;

  const untouched =
    (parent: Outline, index: number): Rest =>
    () => {
      const size = parent.sizeOf(index);
      if (restBytes + size > MAX_REST_BYTES) {
        notes.add("Parts of response_data are left out for their size. The original text has them.");
        return `[${size} bytes left out]`;
      }
      restBytes += size;
      return parent.value(index);
    };

  function keep({ tables: inner, rest, notes: innerNotes = [] }: Found): Rest {
    tables.push(...inner);
    for (const note of innerNotes) notes.add(note);
    return rest === undefined ? undefined : () => rest;
  }

  /** False if the member holds no table. */
  function visitMember(parent: Outline, index: number, path: string): Rest | false {
    if (tables.length >= MAX_TABLES || parent.depth >= MAX_DEPTH) return false;
    if (isContainer(parent.kind(index))) return visit(parent.inner(index) as Outline, path);
    if (parent.kind(index) !== QUOTE || parent.sizeOf(index) <= search.textBytes) return false;
    return keep(searchString(parent.value(index) as string, path, search));
  }

  function visitArray(array: Outline, path: string): Rest | false {
    const large = array.size > search.tableBytes || search.isLong(tablePath(path), array.length);
    if (!large || array.length === 0) return false;
    if (array.length === 1 && !search.isNamed(tablePath(path))) {
      // An array whose one element is mostly tables, such as `[{"rows": […]}]`, is an envelope too.
      const before = tables.length;
      const rest = visitMember(array, 0, `${tablePath(path)}[0]`);
      const held = tables.slice(before).filter((table) => table.shape !== "text");
      const mostly = held.reduce((sum, table) => sum + table.bytes, 0) > array.size * NEARLY_ALL;
      if (rest !== false && mostly) return rest && (() => [rest()]);
      tables.length = before;
    }
    const values = sheet(array, path);
    if (values) return keep(values);
    const records = recordsAt(source, array.members);
    const doubts = totalDoubts(array.bytes, array.members);
    tables.push({ path: tablePath(path), shape: "json", bytes: array.size, records, doubts });
    return undefined;
  }

  function visitObject(object: Outline, path: string): Rest | false {
    const before = tables.length;
    const changed = new Map<number, Rest>();
    let taken = (_index: number): boolean => false;
    for (const recognise of OBJECT_RECOGNISERS) {
      const found = recognise(object, path, search);
      if (!found) continue;
      tables.push(found.table);
      taken = found.takes;
      break;
    }

    const left = { members: 0, bytes: 0 };
    for (let index = 0; index < object.length; index++) {
      if (taken(index)) continue;
      const rest = visitMember(object, index, memberPath(path, object.key(index)));
      if (rest !== false) changed.set(index, rest);
      else {
        left.members++;
        left.bytes += object.sizeOf(index) + object.key(index).length + 4;
      }
    }
    const isLeft = (index: number): boolean => !taken(index) && !changed.has(index);
    const isMap =
      left.members >= MANY_MEMBERS && left.bytes > search.tableBytes && tables.length <= MAX_TABLES;
    if (isMap) tables.push({ ...mapTable(object, path, isLeft), bytes: left.bytes });
    if (tables.length === before) return false;

    const kept: [string, () => JsonValue][] = [];
    for (let index = 0; index < object.length; index++) {
      const rest = isLeft(index) && !isMap ? untouched(object, index) : changed.get(index);
      if (rest) kept.push([object.key(index), rest]);
    }
    return kept.length > 0 ? () => Object.fromEntries(kept.map(([key, rest]) => [key, rest()])) : undefined;
  }

  const visit = (outline: Outline, path: string): Rest | false =>
    outline.isObject ? visitObject(outline, path) : visitArray(outline, path);

  const left = visit(root, source.path);
  const rest = left ? left() : undefined;
  return { tables, rest, notes: [...notes] };
}
