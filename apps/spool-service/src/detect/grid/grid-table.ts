// The one way from rows of untyped cells to a table, whatever format they came in.

import type { Cells, Doubt } from "../detection.js";
import { boundedProse, type Found, rowDoubt, type Source, tablePath } from "../search.js";
import { typedRecords } from "../text/cell-types.js";
import { NEARLY_ALL } from "../thresholds.js";
import { columnsOf } from "./columns.js";
import {
  extentOf,
  filledCount,
  type Grid,
  isFilled,
  isSameRow,
  quantile,
  type Row,
  sampleOf,
} from "./grid.js";
import type { Header } from "./header.js";
import { withNames, withoutRulers } from "./names.js";
import { type Entry, Survey } from "./survey.js";

/** Bounds memory: a text with more odd rows than this, and few plain ones, is given up. */
const MAX_ODD_ROWS = 1000;
/** Short rows under a very wide header would make a table that is far larger than its text. */
const MAX_CELLS_PER_BYTE = 20;

function doubtsAbout(odd: Entry[], rows: number): Doubt[] {
  const rowsByDoubt = new Map<string, number[]>();
  const leftOut = { header: 0, remark: 0, total: 0 };
  let skipped = 0;
  const records = rows - odd.filter(({ role }) => role).length;
  for (const { index, role, doubt, mayBeRecord } of odd) {
    if (role) {
      // A footer is to be expected, but a remark amid the records may be a broken one.
      if (role !== "remark" || mayBeRecord || index - skipped < records) leftOut[role]++;
      skipped++;
    } else if (doubt) {
      if (!rowsByDoubt.has(doubt)) rowsByDoubt.set(doubt, []);
      rowsByDoubt.get(doubt)?.push(index - skipped + 1);
    }
  }
  const told = (count: number, one: string, many: string): Doubt[] =>
    count === 0 ? [] : [{ note: `Not counted as records: ${count} ${count === 1 ? one : many}.` }];
  return [
    ...told(leftOut.total, "total that sums the rows above it", "totals that sum the rows above them"),
    ...told(leftOut.remark, "line of prose", "lines of prose"),
    ...Array.from(rowsByDoubt, ([doubt, numbers]) => rowDoubt(numbers, doubt)),
  ];
}

/** Undefined if the rows below the header turn out to be no table. */
export function gridTable(written: Grid, found: Header, source: Source): Found | undefined {
  const { grid, header: chosen } = withoutRulers(written) ?? { grid: written, header: found };
  const { at, from, names: given, doubt } = withNames(grid, chosen);
  function* below(): Iterable<Row> {
    let index = 0;
    for (const row of grid.rows()) if (index++ > at) yield row;
  }
  function* body(): Iterable<Row> {
    let index = 0;
    for (const row of grid.rows()) if (index++ > at && row.some(isFilled)) yield row;
  }
  const top = sampleOf(grid.rows());
  const header = top[at] ?? [];
  const sample = sampleOf(body()).filter((row) => at < 0 || !isSameRow(row, header));
  const lengths = sample.map((row) => row.length);
  const usual = quantile(lengths, 0.5);
  const named = at < 0 ? usual : given.length;
  let width = extentOf(given);
  // Any row may use a column that has no name.
  if (width < named) for (const row of body()) width = Math.max(width, extentOf(row.slice(0, named)));
  if (sample.length === 0 || width === 0) return undefined;

  // The last rows may be footers, which tell nothing about the columns.
  const dense = sample
    .slice(0, Math.ceil(sample.length * NEARLY_ALL))
    .filter((row) => filledCount(row) > 1 || width === 1);
  const layout = { ...grid, header, cells: Math.max(named, usual) };
  const survey = new Survey(columnsOf(dense, width), layout);
  for (const row of below()) {
    survey.add(row);
    if (survey.rows * width > source.bytes.length * MAX_CELLS_PER_BYTE) return undefined;
    if (survey.oddRows > Math.max(MAX_ODD_ROWS, survey.rows * NEARLY_ALL)) return undefined;
  }
  const odd = survey.finish(body);
  const leftOut = odd.filter(({ role }) => role);
  if (leftOut.length === survey.rows) return undefined;

  function* records(): Generator<Row> {
    let index = 0;
    let next = 0;
    for (const row of body()) {
      if (leftOut[next]?.index === index++) next++;
      else yield row;
    }
  }
  /** Cells beyond the last column stay in it, where an unquoted separator most often comes from. */
  function* fitted(rows: Iterable<Row>): Iterable<Row> {
    for (const row of rows) {
      if (row.length <= width || extentOf(row) <= width) yield row;
      else yield [...row.slice(0, width - 1), row.slice(width - 1, extentOf(row)).join(grid.separator)];
    }
  }
  const names = Array.from({ length: width }, (_, index) => given[index]?.trim() || `column_${index + 1}`);
  const cells: Cells = {
    names,
    rows: { [Symbol.iterator]: records },
    typed: (rows) => typedRecords(names, () => fitted(rows), grid.separator, grid.decimalMark),
  };
  const typed = cells.typed(cells.rows);
  const doubts = [...(doubt ? [{ note: doubt }] : []), ...doubtsAbout(odd, survey.rows)];
  // Reading the records may add to their doubts, so that list itself is kept.
  typed.doubts.unshift(...doubts);

  const remarks = leftOut.filter(({ role }) => role !== "header").map(({ row }) => row);
  const lines = [...top.slice(0, from), ...remarks].map((row) =>
    row.slice(0, extentOf(row)).join(grid.separator),
  );
  const { text, notes } = boundedProse(Buffer.from(lines.filter(Boolean).join("\n")));
  const repeats = leftOut.length - remarks.length;
  if (repeats > 0) notes.push(`The header is repeated ${repeats} times; those rows are not records.`);
  const table = { path: tablePath(source.path), shape: grid.shape, bytes: source.bytes.length, cells };
  return { tables: [{ ...table, ...typed }], rest: text ? { text } : undefined, notes };
}
