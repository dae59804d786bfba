export type Path = (string | number)[];

/** Where a value stands in a text. */
export interface Span {
  start: number;
  end: number;
}

/** A file format, edited so that the rest of the text stays as it is. `remove` undoes `add`. */
export interface Syntax {
  parse(text: string): unknown;
  spanOf(text: string, path: Path): Span | undefined;
  /** Adds a member to an object that exists, or in JSON a last item to an array. */
  add(text: string, path: Path, value: unknown): string;
  remove(text: string, path: Path): string;
}

export const isWithin = (path: Path, outer: Path): boolean =>
  outer.every((key, index) => key === path[index]);

export const point = (offset: number): Span => ({ start: offset, end: offset });

export const splice = (text: string, { start, end }: Span, replacement: string): string =>
  text.slice(0, start) + replacement + text.slice(end);

export const lineEndOf = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? "\n";

/** The line break and indentation before an offset, if nothing else is before it on its line. */
export function breakBefore(text: string, offset: number): string | undefined {
  const blank = text.slice(text.slice(0, offset).trimEnd().length, offset);
  return /(?:\r\n?|\n)[ \t]*$/.exec(blank)?.[0];
}
