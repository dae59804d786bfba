// The names of a table's columns, where its header is more than one plain row.
import { columnsOf, hasValue } from "./columns.js";
import { filledCount, type Grid, isFilled, type Row, sampleOf } from "./grid.js";
import { findHeader, type Header } from "./header.js";

const isRepeated = (cell: string, row: Row): boolean =>
  isFilled(cell) && row.indexOf(cell) !== row.lastIndexOf(cell);

/** Whether two rows name the columns only together: the lower repeats a name, or leaves one to the upper. */
function belongTogether(upper: Row, lower: Row, grid: Grid): boolean {
  const isWhole = grid.ragged || grid.marked || upper.length === lower.length;
  const needsUpper = lower.some(
    (cell, at) => isRepeated(cell, lower) || (!isFilled(cell) && isFilled(upper[at])),
  );
  return isWhole && needsUpper && upper.slice(1).some(isFilled);
}

/** An upper name holds for the empty cells after it, as a merged cell does. */
function joined(upper: Row, lower: Row): Row {
  let group = "";
  return Array.from({ length: Math.max(upper.length, lower.length) }, (_, at) => {
    const [above, below] = [upper[at]?.trim() ?? "", lower[at]?.trim() ?? ""];
    if (above || !below) group = above;
    // A lower name that stands under each upper one, as "Response" does in a survey, is left out.
    const spans = !above || (!isFilled(upper[at + 1]) && isFilled(lower[at + 1]));
    const isIdle = group === below || (!spans && isRepeated(lower[at] ?? "", lower));
    return isIdle ? group : `${group} ${below}`.trim();
  });
}

/** Whether the row under the header, such as `,Response,Response`, is its second half. */
function isSecondHalf([header = [], row = [], ...body]: Row[]): boolean {
  const addsNames = row.some(
    (cell, at) => isRepeated(cell, row) || (isFilled(cell) && !isFilled(header[at])),
  );
  if (!addsNames || (isFilled(row[0]) && row[0] !== header[0])) return false;
  const columns = columnsOf(body, row.length);
  const isNew = row.every((cell, at) => !columns[at]?.cells.includes(cell.trim()));
  return isNew && columns[0]?.isFull === true && !hasValue(row, columns);
}

/** The header with its last row in `at`, and the names that its rows give. `from` is its first row. */
export function withNames(grid: Grid, header: Header): Header & { from: number; names: Row } {
  if (header.at < 0) return { ...header, from: 0, names: [] };
  const sample = sampleOf(grid.rows());
  const hasSecond = isSecondHalf(sample.slice(header.at));
  const at = header.at + Number(hasSecond);
  let [from, names] = [at, sample[at] ?? []];
  while (from > header.at || (from > 0 && belongTogether(sample[from - 1] as Row, names, grid)))
    names = joined(sample[--from] as Row, names);
  return { at, from, names, doubt: from < at ? undefined : header.doubt };
}

/** Strips the column letters (`A,B,C`) and row numbers with which a sheet was printed, if it has them. */
export function withoutRulers(grid: Grid): { grid: Grid; header: Header } | undefined {
  const [top = [], second] = grid.rows();
  const skip = top[0]?.trim() === "A" ? 0 : 1;
  const letters = top.slice(skip, skip + 26).map((cell) => cell.trim());
  const areLetters = filledCount(letters) > 1 && "ABCDEFGHIJKLMNOPQRSTUVWXYZ".startsWith(letters.join(""));
  if (!areLetters || letters.some((cell) => cell.length > 1) || (skip > 0 && second?.[0]?.trim() !== "1"))
    return undefined;
  function* rows(): Iterable<Row> {
    let index = 0;
    for (const row of grid.rows())
      if (index++ > 0) yield Object.assign(row.slice(skip), { doubt: row.doubt });
  }
  const header = findHeader(sampleOf(rows()));
  // Columns may really be named A and B, so the letters go only if a likely header stands below them.
  const isLikely = header && (header.isStrong || (skip > 0 && !isFilled(top[0])));
  return isLikely ? { grid: { ...grid, rows }, header } : undefined;
}
