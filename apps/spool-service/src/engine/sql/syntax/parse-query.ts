import type { SqlToken } from "@spindl/contracts";
import { queryError } from "../../query/query-error.js";
import { isReserved } from "./cursor.js";
import { ExpressionParser } from "./expression-parser.js";
import type { Core, Expression, From, Item, Name, Query } from "./tree.js";

const JOIN_WORDS = ["natural", "left", "right", "full", "outer", "inner", "cross"];
/** These may be names, but after a table or a value they begin the next clause. */
const CLAUSE_WORDS = [...JOIN_WORDS, "window", "qualify", "offset", "fetch"];
const FOREIGN_JOINS: Record<string, string> = {
  anti: "WHERE NOT EXISTS (SELECT 1 FROM … WHERE …)",
  semi: "WHERE EXISTS (SELECT 1 FROM … WHERE …)",
  asof: "a subquery with ORDER BY … DESC LIMIT 1",
  positional: "JOIN … USING (_row)",
};
const NO_CLAUSES = { isDistinct: false, distinctOn: [], groups: [], windows: [] };
const EVERYTHING: Item[] = [{ star: "*", except: [] }];

class QueryParser extends ExpressionParser {
  query(): Query {
    const ctes = this.take("with recursive", "with") ? this.list(() => this.cte()) : [];
    const parts: Query["parts"] = [];
    for (let operator: string | undefined = ""; operator !== undefined; ) {
      parts.push({ operator, core: this.core() });
      operator = this.take("union all", "union", "intersect", "except");
    }
    const order = this.take("order by all") ? "all" : this.take("order by") ? this.terms() : [];
    const query: Query = { ctes, parts, order };
    for (
      let word = this.word();
      this.take("limit", "offset", "fetch first", "fetch next");
      word = this.word()
    ) {
      query[word === "offset" ? "offset" : "limit"] = this.expression();
      if (word === "limit" && this.take(",")) [query.offset, query.limit] = [query.limit, this.expression()];
      if (word === "fetch") this.expect("rows only", "row only");
      else this.take("rows", "row");
    }
    return query;
  }

  private cte(): Query["ctes"][number] {
    const name = this.name();
    const columns = this.word() === "(" ? this.names() : undefined;
    this.expect("as");
    const hint = this.take("materialized", "not materialized") ?? "";
    return { name, columns, hint, query: this.enclosed(() => this.query()) };
  }

  private core(): Query["parts"][number]["core"] {
    if (this.take("values")) return { values: this.list(() => this.enclosed(() => this.expressions())) };
    if (this.word() === "(") {
      const query = this.enclosed(() => this.query());
      return { ...NO_CLAUSES, items: EVERYTHING, from: [{ join: "", table: { query } }] };
    }
    this.expect("select");
    const quantifier = this.take("distinct on", "distinct", "all");
    const after = (word: string): Expression | undefined => (this.take(word) ? this.expression() : undefined);
    const core: Core = {
      isDistinct: quantifier === "distinct",
      distinctOn: quantifier === "distinct on" ? this.enclosed(() => this.expressions()) : [],
      items: this.list(() => this.item()),
      from: this.take("from") ? this.tables() : [],
      where: after("where"),
      groups: this.take("group by all") ? "all" : this.take("group by") ? this.expressions() : [],
      having: after("having"),
      windows: [],
    };
    if (this.take("window")) {
      core.windows = this.list(() => {
        const name = this.name();
        this.expect("as");
        return [name, this.window()];
      });
    }
    return { ...core, qualify: after("qualify") };
  }

  private alias(): Name | undefined {
    if (this.take("as")) return this.name();
    const token = this.peek();
    const isAlias = token && token.kind !== "symbol" && token.kind !== "number" && !isReserved(token);
    return isAlias && !CLAUSE_WORDS.includes(this.word()) ? this.name() : undefined;
  }

  private item(): Item {
    const from = this.at;
    const table = this.word(1) === "." && this.word(2) === "*" ? this.name().name : undefined;
    if (!this.take(". *", "*")) return { expression: this.expression(), alias: this.alias() };
    const star = this.since(from);
    if (!this.take("exclude")) return { star, table, except: [] };
    return { star, table, except: this.word() === "(" ? this.names() : [this.name()] };
  }

  private tables(): From[] {
    const tables = [this.table("")];
    for (let from = this.at; this.take(",", "join", ...JOIN_WORDS); from = this.at) {
      while (JOIN_WORDS.includes(this.word(-1))) this.expect("join", ...JOIN_WORDS);
      tables.push(this.table(this.since(from).toLowerCase()));
    }
    return tables;
  }

  private table(join: string): From {
    // A function in FROM sees the tables before it anyway.
    if (this.word() === "lateral" && this.word(2) === "(" && this.word(1) !== "(") this.next();
    if (this.word() === "lateral" && this.word(1) === "(") this.fail();
    const table =
      this.word() === "("
        ? { query: this.enclosed(() => this.query()) }
        : {
            name: this.name(),
            args: this.word() === "(" ? this.enclosed(() => this.expressions()) : undefined,
          };
    this.refuseForeignJoin();
    const alias = this.alias();
    const columns = alias && this.word() === "(" ? this.names() : undefined;
    const on = this.take("on") ? this.expression() : undefined;
    const using = this.take("using") ? this.names() : undefined;
    this.refuseForeignJoin();
    return { join, table, alias, columns, on, using };
  }

  /** Straight after a table, SQLite would take `ANTI` for its alias, and run an inner join. */
  private refuseForeignJoin(): void {
    const word = this.word();
    if (Object.hasOwn(FOREIGN_JOINS, word) && ["join", ...JOIN_WORDS].includes(this.word(1)))
      throw queryError(`There is no ${word.toUpperCase()} JOIN.`, `Use ${FOREIGN_JOINS[word]}.`);
  }
}

/** Throws `NotUnderstood` unless the tokens are one whole query. */
export function parseQuery(sql: string, tokens: SqlToken[]): Query {
  const parser = new QueryParser(sql, tokens);
  const query = parser.query();
  return parser.peek() ? parser.fail() : query;
}
