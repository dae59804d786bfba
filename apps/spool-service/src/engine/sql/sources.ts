import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { sqlKey } from "../store/sql-names.js";
import type { Select } from "./parse-select.js";

/** SQLite allows 2,000, of which `_row` is one. */
export const MAX_COLUMNS = 1999;

/** A spool as one statement sees it. */
export interface Source {
  spoolId: string;
  table: Table;
  /** The path of its result's database. */
  file: string;
  /** The columns that the statement names. */
  named: StoredColumn[];
  /** The columns that its table has for this statement: those that it names, and for a `*` all that fit. */
  columns: StoredColumn[];
  /** The columns of dates whose strays are NULL in this statement. */
  onlyDates: StoredColumn[];
}

export const sqlNameOf = ({ profile }: StoredColumn): string => profile.sql_name ?? profile.name;

export function sourceOf(spoolId: string, table: Table, file: string, select: Select): Source {
  const named = table.columns.filter((column) => select.names.has(sqlKey(sqlNameOf(column))));
  const source = { spoolId, table, file, named, columns: named, onlyDates: [] };
  if (!select.hasWildcard) return source;
  const bestFilled = table.columns.toSorted((a, b) => a.profile.null_count - b.profile.null_count);
  const kept = new Set([...new Set([...named, ...bestFilled])].slice(0, MAX_COLUMNS));
  return { ...source, columns: table.columns.filter((column) => kept.has(column)) };
}
