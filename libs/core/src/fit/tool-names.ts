/** What a model calls one of the spooler tools in this host: `spooler_sql` may be `fs_spooler_sql`. */
export type ToolNames = (bareName: string) => string;

/** Puts the host's names into one of our own sentences, such as "Ask @spooler_sql." */
export function withNames(sentence: string, names: ToolNames): string {
  return sentence.replace(/@(spooler_\w+)/g, (_, bareName: string) => names(bareName));
}
