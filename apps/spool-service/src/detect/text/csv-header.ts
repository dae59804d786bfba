// Logs, prose and code also have commas at regular places. What they lack is a row of names.

const MAX_TITLE_ROWS = 6;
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
  const namesNumbers = names.some(
    (name, index) =>
      name &&
      !NUMBER.test(name) &&
      column(index).filter((cell) => NUMBER.test(cell)).length > data.length / 2,
  );
  const spaced = header.slice(1).every((cell) => cell.startsWith(" "));
  const maxWords = namesNumbers || (!spaced && names.length > 3) ? 30 : spaced ? 2 : 5;
  if (!names.every((name) => isName(name, maxWords))) return false;
  if (namesNumbers) return true;
  const recurring = names.filter(
    (name, index) => name && column(index).map(skeleton).includes(skeleton(name)),
  );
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
  const at = rows
    .slice(0, MAX_TITLE_ROWS + 1)
    .findIndex(
      (row) =>
        Math.abs(row.length - usual) <= 1 &&
        filled(row) > widest / 2 &&
        filled(row) > 1 &&
        (row.length >= usual || filled(row) === widest),
    );
  return at >= 0 && isHeader(rows[at] as string[], rows.slice(at + 1)) ? at : undefined;
}
