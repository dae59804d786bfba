import type { Search, SizedTable } from "../search.js";
import type { Outline } from "./outline.js";

/** A table made of some of an object's members. */
export interface ObjectTable {
  table: SizedTable;
  takes(index: number): boolean;
}

export type ObjectRecogniser = (object: Outline, path: string, search: Search) => ObjectTable | undefined;
