/** A piece of a statement. Space and comments are not tokens. */
export interface SqlToken {
  kind: "word" | "quoted name" | "string" | "number" | "symbol";
  /** For a quoted name or a string, what stands between the quotes. */
  text: string;
  /** Where it begins and ends in the statement. */
  start: number;
  end: number;
}

const SKIPPED = /\s+|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/;
const STRING = /(?:'[^']*(?:'|$))+/;
/** `"name"`, `[name]` or a name in backticks. The closing mark may be missing. */
const QUOTED_NAME = /(?:"[^"]*(?:"|$))+|(?:`[^`]*(?:`|$))+|\[[^\]]*(?:\]|$)/;
const NUMBER = /(?:\d[\d_]*\.?\d*|\.\d+)[eE][+-]\d+|\d[\w.]*|\.\d\w*/;
const WORD = /[\w$\u0080-\uffff]+/;
const SYMBOL = /<=>|[<>!=]=|<>|::|->>?|<<|>>|\|\||\/\/|\*\*|!?~\*?|@>|&&|[\s\S]/;
const TOKEN = new RegExp(
  [SKIPPED, STRING, QUOTED_NAME, NUMBER, WORD, SYMBOL].map(({ source }) => `(${source})`).join("|"),
  "g",
);

/** A spool's id begins with a letter, so that it is a table's name and no model sends it as a number. */
export const isSpoolId = (text: string): boolean => /^s[0-9a-f]{14}$/.test(text);

function unquoted(text: string): string {
  const quote = text[0] as string;
  const inner = text.slice(1, -1);
  return quote === "[" ? inner : inner.replaceAll(quote + quote, quote);
}

/** Splits a statement as SQLite does, far enough to tell names from strings and comments. */
export function sqlTokens(sql: string): SqlToken[] {
  const tokens: SqlToken[] = [];
  for (const { 0: text, 1: skipped, 2: string, 3: name, 4: number, 5: word, index } of sql.matchAll(TOKEN)) {
    const [start, end] = [index, index + text.length];
    if (string) tokens.push({ kind: "string", text: unquoted(text), start, end });
    else if (name) tokens.push({ kind: "quoted name", text: unquoted(text), start, end });
    else if (number) tokens.push({ kind: "number", text, start, end });
    else if (!skipped) tokens.push({ kind: word ? "word" : "symbol", text, start, end });
  }
  return tokens;
}

export const isName = ({ kind }: SqlToken): boolean => kind === "word" || kind === "quoted name";

function isInOriginal({ kind }: SqlToken, index: number, tokens: SqlToken[]): boolean {
  return (
    kind === "string" && tokens[index - 1]?.text === "(" && /^original$/i.test(tokens[index - 2]?.text ?? "")
  );
}

/** The spools that a statement names, as tables or in `original('s…')`, in the order of their first mention. */
export function spoolIdsIn(sql: string): string[] {
  const names = sqlTokens(sql)
    .filter((token, index, tokens) => isName(token) || isInOriginal(token, index, tokens))
    .map(({ text }) => text.toLowerCase());
  return [...new Set(names.filter(isSpoolId))];
}
