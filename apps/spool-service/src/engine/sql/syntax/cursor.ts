import { isName, type SqlToken, sqlTokens } from "@spindl/contracts";
import { type Name, NotUnderstood } from "./tree.js";

/** Words that are no name unless they are quoted. */
const RESERVED = new Set(
  `all and as between by case collate distinct else escape except exists from group having in intersect is isnull join
  limit not notnull null on or order select then union using values when where`.split(/\s+/),
);

export const isReserved = (token: SqlToken): boolean =>
  token.kind === "word" && RESERVED.has(token.text.toLowerCase());

/** To SQLite `[a b]` is a name. But `tags[1]`, `ARRAY [1]` and `['a', 'b']` are lists, and are split here. */
export function statementTokens(sql: string): SqlToken[] {
  return sqlTokens(sql).flatMap((token, index, all): SqlToken[] => {
    const { start, end, text } = token;
    if (sql[start] !== "[") return [token];
    const before = all[index - 1];
    const isAfterValue =
      before?.end === start && (isName(before) ? !isReserved(before) : before.text === ")");
    if (!isAfterValue && !/^array$/i.test(before?.text ?? "") && !/^\s*('|-?[\d.]+\s*,|$)/.test(text))
      return [token];
    const inner = sqlTokens(text).map((one) => ({
      ...one,
      start: one.start + start + 1,
      end: one.end + start + 1,
    }));
    return [
      { kind: "symbol", text: "[", start, end: start + 1 },
      ...inner,
      { kind: "symbol", text: "]", start: end - 1, end },
    ];
  });
}

/** A place among a statement's tokens. */
export class Cursor {
  at = 0;

  constructor(
    private readonly sql: string,
    private readonly tokens: SqlToken[],
  ) {}

  peek(ahead = 0): SqlToken | undefined {
    return this.tokens[this.at + ahead];
  }

  /** The keyword or symbol there, in lower case. Empty for any other token. */
  word(ahead = 0): string {
    const token = this.peek(ahead);
    return token?.kind === "word" || token?.kind === "symbol" ? token.text.toLowerCase() : "";
  }

  /** Passes the first of these phrases that comes next, and gives it. */
  take(...phrases: string[]): string | undefined {
    const next = this.word();
    const found = phrases.find(
      (phrase) => phrase.startsWith(next) && phrase.split(" ").every((word, at) => this.word(at) === word),
    );
    if (found) this.at += found.split(" ").length;
    return found;
  }

  expect(...phrases: string[]): string {
    return this.take(...phrases) ?? this.fail();
  }

  next(): SqlToken {
    const token = this.peek() ?? this.fail();
    this.at++;
    return token;
  }

  fail(): never {
    throw new NotUnderstood(this.peek() ? `near "${this.peek()?.text}": syntax error` : "incomplete input");
  }

  /** What was written from the token at `from` up to here. */
  since(from: number): string {
    return from < this.at ? this.sql.slice(this.tokens[from]?.start, this.tokens[this.at - 1]?.end) : "";
  }

  /** SQLite takes a string for a name too, where only a name can stand. */
  name(): Name {
    const token = this.peek();
    if (!token || token.kind === "symbol" || token.kind === "number" || isReserved(token)) this.fail();
    return { name: this.next().text, text: this.since(this.at - 1) };
  }

  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.take(",")) items.push(read());
    return items;
  }

  enclosed<Inner>(read: () => Inner): Inner {
    this.expect("(");
    const inner = read();
    this.expect(")");
    return inner;
  }

  names(): Name[] {
    return this.enclosed(() => this.list(() => this.name()));
  }
}
