/** The end of a help page. */
export function examples(...lines: string[]): string {
  return [lines.length > 1 ? "\nExamples:" : "\nExample:", ...lines].join("\n  ");
}
