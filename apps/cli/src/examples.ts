/** The examples that end a command's `--help`. */
export function examples(...lines: string[]): string {
  return [lines.length > 1 ? "\nExamples:" : "\nExample:", ...lines].join("\n  ");
}
