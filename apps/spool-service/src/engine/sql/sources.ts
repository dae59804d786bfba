import { isIso } from "../../reading/calendar.js";
import type { StoredColumn } from "../store/format.js";
import type { Table } from "../store/open-result.js";
import { sqlKey } from "../store/sql-names.js";
import { usesIn } from "./column-uses.js";
import type { Select } from "./parse-select.js";

/** SQLite allows 2,000, of which `_row` is one. */
const MAX_COLUMNS = 1999;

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

/** As text, `never` comes after every date. So where a statement asks only which is later, such values are NULL. */
function asksOnlyForDates(column: StoredColumn, select: Select): boolean {
  const uses = usesIn(select.tokens).filter(({ name }) => name === sqlKey(sqlNameOf(column)));
  const comparisons = uses.flatMap((use) => use.comparisons);
  const isRanged = comparisons.some(({ operator }) => operator !== "=");
  const hasExtreme = uses.some(({ argumentOf }) => argumentOf === "min" || argumentOf === "max");
  const namesStray = comparisons.some(({ operator, other }) => operator === "=" && !isIso(other.text));
  return (isRanged || hasExtreme) && !namesStray;
}

export function sourceOf(spoolId: string, table: Table, file: string, select: Select): Source {
  const named = table.columns.filter((column) => select.names.has(sqlKey(sqlNameOf(column))));
  const onlyDates = named.filter((column) => column.traits.strays && asksOnlyForDates(column, select));
  const source = { spoolId, table, file, named, columns: named, onlyDates };
  if (!select.hasWildcard) return source;
  const bestFilled = table.columns.toSorted((a, b) => a.profile.null_count - b.profile.null_count);
  const kept = new Set([...new Set([...named, ...bestFilled])].slice(0, MAX_COLUMNS));
  return { ...source, columns: table.columns.filter((column) => kept.has(column)) };
}
