// A SELECT as it was written. Keywords, operators and the names of functions are in lower case.

export interface Name {
  /** Without its quotes. */
  name: string;
  /** As it was written. */
  text: string;
}

export interface Literal {
  type: "literal";
  /** `other` is NULL, TRUE, CURRENT_DATE, a blob and the like. */
  of: "string" | "number" | "other";
  value: string;
}

export interface Column {
  type: "column";
  table?: string;
  name: string;
}

/** Any operator, also `between`, `in`, `case` and `row`. `a NOT IN b` is `not` around `in`. */
export interface Operation {
  type: "operation";
  operator: string;
  args: Expression[];
}

/** Special spellings are calls too: `EXTRACT(YEAR FROM x)` is `date_part('year', x)`. */
export interface Call {
  type: "call";
  name: string;
  args: Expression[];
  isDistinct?: boolean;
  order?: Term[];
  filter?: Expression;
  over?: Window | Name;
}

export interface Cast {
  type: "cast";
  args: [Expression];
  to: string;
  /** The 2 of `DECIMAL(10, 2)`. */
  scale?: number;
  spelling: "cast" | "try_cast" | "::";
}

export type Node = Literal | Column | Operation | Call | Cast | { type: "query"; query: Query };
export type Expression = Node & { text: string };

export const partsOf = (node: Expression): Expression[] => ("args" in node ? node.args : []);

export interface Term {
  key: Expression;
  isDescending: boolean;
  nulls?: string;
}

export interface Window {
  base?: Name;
  partition: Expression[];
  order: Term[];
  /** The words of `ROWS BETWEEN …`, and each `INTERVAL` among them. */
  frame: (string | Expression)[];
}

export type Item =
  { expression: Expression; alias?: Name } | { star: string; table?: string; except: Name[] };

export interface From {
  /** `,` or `left join`, say. Empty for the first. */
  join: string;
  table: { name: Name; args?: Expression[] } | { query: Query };
  alias?: Name;
  columns?: Name[];
  on?: Expression;
  using?: Name[];
}

export interface Core {
  isDistinct: boolean;
  distinctOn: Expression[];
  items: Item[];
  from: From[];
  where?: Expression;
  groups: Expression[] | "all";
  having?: Expression;
  windows: [Name, Window][];
  qualify?: Expression;
}

export interface Query {
  /** `hint` is `materialized` or its negation. */
  ctes: { name: Name; columns?: Name[]; hint: string; query: Query }[];
  /** The parts of a compound, each with the `union all` or the like that comes before it. */
  parts: { operator: string; core: Core | { values: Expression[][] } }[];
  order: Term[] | "all";
  limit?: Expression;
  offset?: Expression;
}

/** The parser or the translation cannot go on, and leaves the statement to SQLite. Its message is as SQLite's would be. */
export class NotUnderstood extends Error {}
