const GAP = "  ";
const NARROWEST = 16;
/** Characters that take two cells of a terminal, such as 漢, 한 and emoji. */
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/u;

/** Data must not steer the terminal, so control characters are spelt out. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const named = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }[character];
    return named ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

function widthOf(text: string): number {
  let width = 0;
  for (const character of text.replace(/[\p{Mn}\p{Cf}]/gu, "")) width += WIDE.test(character) ? 2 : 1;
  return width;
}

function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const kept = [...text].slice(0, width);
  while (widthOf(kept.join("")) >= width) kept.pop();
  return `${kept.join("")}…`;
}

export interface Layout {
  /** Columns that are aligned to the right, and never cut. */
  numeric?: number[];
  /** The widest of the other columns are cut to fit this. */
  maxWidth?: number;
}

/** Rows of aligned columns. The first row is the header. */
export function table(rows: string[][], { numeric = [], maxWidth = Infinity }: Layout = {}): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, widthOf(row[column] ?? "")), 0),
  );
  const limited = (limit: number): number[] =>
    widths.map((width, column) => (numeric.includes(column) ? width : Math.min(width, limit)));
  const lineWidth = (limit: number): number =>
    limited(limit).reduce((sum, width) => sum + GAP.length + width);
  let limit = Math.min(Math.max(...widths), maxWidth);
  while (limit > NARROWEST && lineWidth(limit) > maxWidth) limit--;

  const shownWidths = limited(limit);
  const padded = (cell: string, column: number): string => {
    const width = shownWidths[column] ?? 0;
    const shown = cut(cell, width);
    const padding = " ".repeat(width - widthOf(shown));
    return numeric.includes(column) ? padding + shown : shown + padding;
  };
  return cells.map((row) => row.map(padded).join(GAP).trimEnd()).join("\n");
}

/** Cells are cut only for a terminal, never for a file or a pipe. */
export const terminalWidth = (): number | undefined => process.stdout.columns || undefined;

export const withCommas = (count: number): string => count.toLocaleString("en");

export const counted = (count: number, noun: string): string =>
  `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
