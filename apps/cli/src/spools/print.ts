import { stringifyJson } from "@spindl/contracts";
import { printable, withCommas } from "../table.js";

export interface PageFlags {
  limit?: number;
  offset?: number;
  json?: boolean;
}

/** With every digit of a long number. */
export function printJson(reply: unknown): void {
  console.log(stringifyJson(reply));
}

/** On standard error, so that standard output holds only the table. */
export function printNote(note: string): void {
  console.error(printable(note));
}

/** Why an answer may not be exact or whole. */
export function printCaveats({ partial, notes }: { partial?: string; notes: string[] }): void {
  if (partial) printNote(`Partial: ${partial}`);
  for (const note of notes) printNote(`Note: ${note}`);
}

/** Says so if a table is only a part of what there is. */
export function printPartNote(noun: string, offset: number, shown: number, total: number): void {
  if (shown === total) return;
  const end = offset + shown;
  const range = shown === 0 ? "None" : `${withCommas(offset + 1)} to ${withCommas(end)}`;
  printNote(
    `${range} of ${withCommas(total)} ${noun}.${end < total ? ` For more, add --offset ${end}.` : ""}`,
  );
}

export function byteSize(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}
