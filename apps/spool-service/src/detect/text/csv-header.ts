// Logs, prose and code also have commas at regular places. What they lack is a row of names.

const MAX_TITLE_ROWS = 6;
const YEAR = /^(19|20)\d\d$/;
const NUMBER = /^[+-]?[\d.,]+$/;

const filled = (row: string[]): number => row.filter((cell) => cell.trim()).length;

/** Digits differ from line to line in a log, so they are left out of comparisons. */
const skeleton = (cell: string): string => cell.trim().replace(/\d+/g, "0");

function isName(cell: string, maxWords: number): boolean {
  const balanced = cell.split(/[([]/).length === cell.split(/[)\]]/).length;
  return (
    balanced &&
    cell.length <= 200 &&
    cell.split(/\s+/).length <= maxWords &&
    !/[={};]|\d:\d\d|^\/\/|^[-*] /.test(cell)
  );
}

function isHeader(header: string[], rows: string[][]): boolean {
  const names = header.map((cell) => cell.trim());
  const data = rows.filter((row) => row.join() !== header.join());
  if (data.length === 0 || filled(names) < 2 || names.every((name) => !name || NUMBER.test(name)))
    return false;

  const column = (index: number): string[] => data.map((row) => (row[index] ?? "").trim());
  const mostly = (index: number, pattern: RegExp): boolean =>
    column(index).filter((cell) => pattern.test(cell)).length > data.length / 2;
  const years = names.flatMap((name, index) => (YEAR.test(name) && !mostly(index, YEAR) ? Number(name) : []));
  const namesYears =
    years.length > 1 &&
    years.every((year, index) => index === 0 || Math.abs(year - (years[index - 1] as number)) === 1);
  const namesNumbers =
    namesYears || names.some((name, index) => name && !NUMBER.test(name) && mostly(index, NUMBER));
  const spaced = header.slice(1).every((cell) => cell.startsWith(" "));
  const maxWords = namesNumbers || (!spaced && names.length > 3) ? 30 : spaced ? 2 : 5;
  const odd = names.filter((name) => !isName(name, maxWords));
  if (namesNumbers && odd.length === 0) return true;
  const recurring = names.filter(
    (name, index) => name && column(index).map(skeleton).includes(skeleton(name)),
  );
  // Such as "Rate (1=low; 5=high)", among plain names and above numbers.
  if (odd.length > 0)
    return namesNumbers && !spaced && odd.length < names.length / 2 && recurring.length === 0;
  return recurring.length < filled(names) / 3 && !(spaced && names.length < 3);
}

/** The index of the header among the first rows, below any title. */
export function findHeader(rows: string[][]): number | undefined {
  const widths = rows
    .slice(0, -1)
    .map((row) => row.length)
    .sort((a, b) => a - b);
  const usual = widths[widths.length >> 1] ?? 0;
  const widest = Math.max(...rows.map(filled));
  const comments = Math.max(
    0,
    rows.findIndex(([first]) => !first?.startsWith("#")),
  );
  const at = rows
    .slice(0, comments + MAX_TITLE_ROWS + 1)
    .findIndex(
      (row) =>
        Math.abs(row.length - usual) <= 1 &&
        filled(row) > widest / 2 &&
        filled(row) > 1 &&
        (row.length >= usual || filled(row) === widest),
    );
  return at >= 0 && isHeader(rows[at] as string[], rows.slice(at + 1)) ? at : undefined;
}
