import { ROW_COLUMN } from "@spindl/contracts";
import type { StoredColumn } from "./format.js";

/** SQLite ignores the case of ASCII letters alone. */
export const sqlKey = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** Gives an `sql_name` to each column whose own name SQL could not spell or tell from an earlier one's. */
export function addSqlNames(columns: StoredColumn[]): void {
  const reserved = new Set(columns.map(({ profile }) => sqlKey(profile.name)));
  const given = new Set([ROW_COLUMN]);
  const copies = new Map<string, number>();
  for (const { profile } of columns) {
    const base = profile.name.toWellFormed().replaceAll("\0", "_");
    let copy = copies.get(sqlKey(base)) ?? 1;
    let name = base;
    while (given.has(sqlKey(name)) || (name !== profile.name && reserved.has(sqlKey(name))))
      name = `${base}_${++copy}`;
    copies.set(sqlKey(base), copy);
    given.add(sqlKey(name));
    if (name !== profile.name) profile.sql_name = name;
  }
}
