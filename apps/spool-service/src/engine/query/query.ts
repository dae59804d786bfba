import {
  type Parsed,
  paginate,
  type QueryAnswer,
  type queryRequest,
  stringifyJson,
  type viewRequest,
} from "@spindl/contracts";
import { type Table, whileOpen } from "../store/open-result.js";
import { orderBy } from "./comparable.js";
import { queryError, quote } from "./query-error.js";
import { readRows } from "./rows.js";
import { Scope } from "./scope.js";
import { selection, selectsAll } from "./selection.js";
import { Statement } from "./statement.js";

type View = Parsed<typeof viewRequest>;

interface Matches {
  /** The first matching rows in order, or all of them. */
  rows: Uint32Array;
  total: number;
  notes: string[];
}

/** Sorting this many rows costs little more than a page of them. Beyond them, the whole order is kept. */
const FIRST_ROWS = 250;
const KEPT_VIEWS = 4;

const rowRange = (from: number, to: number): Uint32Array =>
  new Uint32Array(Math.max(0, to - from)).map((_, index) => from + index + 1);

function findMatches(table: Table, view: View, limit: number): Matches {
  const statement = new Statement(table);
  const where = selection(statement, view);
  const sort = view.sort_by === undefined ? undefined : statement.operand(view.sort_by);
  if (sort?.arrays.length) {
    throw queryError(
      `${quote(sort.name)} has many values in a record, so it cannot sort records.`,
      "Use an index such as [0], or length().",
    );
  }
  if (sort) statement.orders(sort);
  const scope = new Scope(statement, sort ? [sort] : []);
  const from = `${scope.from} WHERE ${where(scope)}`;
  const order = sort ? `${orderBy(sort, view.sort_order)}, t.rowid` : "t.rowid";
  const rows = Uint32Array.from(
    statement.numbers(`SELECT t.rowid FROM ${from} ORDER BY ${order} LIMIT ${limit}`),
  );
  const total =
    rows.length !== limit ? rows.length : selectsAll(view) ? table.records : statement.count(from);
  return { rows, total, notes: [...statement.notes] };
}

const viewsOf = whileOpen((_: Table) => new Map<string, Matches>());

/** The matching rows from `from` up to `to`. */
export function matchingRows(table: Table, view: View, from: number, to: number): Matches {
  const { filters, match, search, search_columns, sort_by, sort_order } = view;
  if (selectsAll(view) && sort_by === undefined && !search_columns) {
    return { rows: rowRange(from, Math.min(to, table.records)), total: table.records, notes: [] };
  }
  const views = viewsOf(table);
  const key = stringifyJson([filters, match, search, search_columns, sort_by, sort_order]);
  let matches = views.get(key);
  if (!matches || matches.rows.length < Math.min(to, matches.total)) {
    matches = findMatches(table, view, to <= FIRST_ROWS ? FIRST_ROWS : -1);
    views.set(key, matches);
    for (const oldest of views.keys()) if (views.size > KEPT_VIEWS) views.delete(oldest);
  }
  return { ...matches, rows: matches.rows.slice(from, to) };
}

export function query(table: Table, request: Parsed<typeof queryRequest>): QueryAnswer {
  const { page, page_size: size, offset = (page - 1) * size } = request;
  const { rows, total, notes } = matchingRows(table, request, offset, offset + size);
  const { columns, results } = readRows(table, rows, request.columns);
  return {
    columns,
    results,
    pagination: paginate(offset, results.length, size, total),
    notes: [...new Set([...notes, ...table.notesOn(columns)])],
  };
}
