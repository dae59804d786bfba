import { stripVTControlCharacters } from "node:util";

/** A line as a terminal shows it. Most lines have no escape, and looking for one costs less. */
export const withoutColours = (line: string): string =>
  line.includes("\x1b") ? stripVTControlCharacters(line) : line;
