// Reads SQLite's expressions, and the spellings of PostgreSQL and DuckDB that models use most.
import { queryError } from "../../query/query-error.js";
import { Cursor } from "./cursor.js";
import type { Call, Cast, Expression, Node, Query, Term, Window } from "./tree.js";

const TESTS = ["in", "between", "like", "ilike", "glob", "regexp"];

/** Loosest first. `||` stands where PostgreSQL has it: SQLite would read `100 * a || '%'` as `100 * (a || '%')`. */
const LEVELS = [
  ["or"],
  ["and"],
  ["is not distinct from", "is distinct from", "is not", "is", "isnull", "notnull", "not null"]
    .concat("=", "==", "!=", "<>", "~", "~*", "!~", "!~*")
    .concat(TESTS.flatMap((test) => [test, `not ${test}`])),
  ["<", "<=", ">", ">="],
  ["&", "|", "<<", ">>"],
  ["||"],
  ["+", "-"],
  ["*", "/", "//", "%"],
  ["^", "**"],
  ["->", "->>"],
  ["collate", "at time zone"],
  ["::", "["],
];
const levelOf = (operator: string): number => LEVELS.findIndex((level) => level.includes(operator));
const OPERATORS_FROM = [...LEVELS.keys(), LEVELS.length].map((level) => LEVELS.slice(level).flat());

const CONSTANTS = ["null", "true", "false", "current_date", "current_time", "current_timestamp"];
const TYPE_ENDINGS = ["precision", "varying", "with time zone", "without time zone"];
const UNIT = /^(year|quarter|month|week|day|hour|minute|second|millisecond)s?$/;

const text = (value: string): Expression => ({ type: "literal", of: "string", value, text: value });
const operation = (operator: string, ...args: Expression[]): Node => ({ type: "operation", operator, args });
const call = (name: string, ...args: Expression[]): Call => ({ type: "call", name, args });

/** An array that is written out is a list, whose members are compared as those of IN are. */
function inArray(value: Expression, members: Expression[]): Node {
  const [array] = members;
  const isList = array?.type === "call" && array.name === "list_value";
  return isList ? operation("in", value, ...array.args) : operation("in array", value, ...members);
}

export abstract class ExpressionParser extends Cursor {
  abstract query(): Query;

  /** Reads operators of this level and tighter ones. */
  expression(level = 0): Expression {
    const from = this.at;
    let left: Expression = { ...this.operand(), text: this.since(from) };
    for (;;) {
      const operator = this.take(...(OPERATORS_FROM[level] as string[]));
      if (!operator) return left;
      left = { ...this.rest(operator, left), text: this.since(from) };
    }
  }

  expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  terms(): Term[] {
    return this.list(() => ({
      key: this.expression(),
      isDescending: this.take("asc", "desc") === "desc",
      nulls: this.take("nulls first", "nulls last"),
    }));
  }

  window(): Window {
    return this.enclosed(() => {
      const isBare = ["partition", "order", "rows", "range", "groups", ")"].includes(this.word());
      const base = isBare ? undefined : this.name();
      const partition = this.take("partition by") ? this.expressions() : [];
      const order = this.take("order by") ? this.terms() : [];
      const frame: Window["frame"] = [];
      for (let from = this.at; this.word() !== ")"; from = this.at) {
        if (this.word() === "(") this.fail();
        if (this.word() === "interval") frame.push(this.expression(LEVELS.length));
        else frame.push(this.next() && this.since(from));
      }
      return { base, partition, order, frame };
    });
  }

  protected isQuery(ahead = 0): boolean {
    return ["select", "with", "values", "from"].includes(this.word(ahead));
  }

  private subquery(): Expression {
    const from = this.at;
    return { type: "query", query: this.enclosed(() => this.query()), text: this.since(from) };
  }

  /** `(a, b)`, `()` or a subquery. */
  private members(): Expression[] {
    if (this.isQuery(1)) return [this.subquery()];
    return this.enclosed(() => (this.word() === ")" ? [] : this.expressions()));
  }

  /** What follows an operator. */
  private rest(operator: string, left: Expression): Node {
    const right = (): Expression => this.expression(levelOf(operator) + 1);
    if (["isnull", "notnull", "not null"].includes(operator)) return operation(operator, left);
    if (operator.startsWith("not "))
      return operation("not", { ...this.rest(operator.slice(4), left), text: left.text });
    if (operator === "::") return this.castOf(left, "::");
    if (operator === "collate") return operation(operator, left, text(this.name().text));
    if (operator === "at time zone") return call("timezone", right(), left);
    if (operator === "[") {
      const index = this.word() === ":" ? undefined : this.expression();
      // SQLite would take the brackets for an alias.
      if (!index || this.peek()?.text.startsWith(":"))
        throw queryError(
          "There are no slices.",
          "Use substr(x, from, length), or json_each(x) WHERE key < n for a list.",
        );
      this.expect("]");
      return call("list_extract", left, index);
    }
    if (operator === "in") return operation(this.isQuery(1) ? "in query" : "in", left, ...this.members());
    if (operator === "between") {
      const low = right();
      this.expect("and");
      return operation(operator, left, low, right());
    }
    // The cast in `x->>'a'::int` is meant for the whole.
    if (operator.startsWith("->")) return operation(operator, left, this.expression(LEVELS.length));
    if (["any", "all", "some"].includes(this.word()) && this.word(1) === "(") {
      const isIn = operator === "=" && this.word() !== "all";
      if (!isIn && !(["<>", "!="].includes(operator) && this.word() === "all")) this.fail();
      this.next();
      const test = this.isQuery(1)
        ? operation("in query", left, this.subquery())
        : inArray(left, this.members());
      return isIn ? test : operation("not", { ...test, text: left.text });
    }
    const other = right();
    return operation(operator, left, other, ...(this.take("escape") ? [right()] : []));
  }

  private castOf(value: Expression, spelling: Cast["spelling"]): Cast {
    const to = [this.name().name.toLowerCase(), this.take(...TYPE_ENDINGS)].join(" ").trim();
    const size = this.word() === "(" ? this.enclosed(() => this.list(() => Number(this.next().text))) : [];
    return { type: "cast", args: [value], to, scale: size[1] ?? (size.length ? 0 : undefined), spelling };
  }

  private operand(): Node {
    const [token, after, word] = [this.peek() ?? this.fail(), this.peek(1), this.word()];
    if (token.kind === "string" || token.kind === "number")
      return { type: "literal", of: token.kind, value: this.next().text };
    if (this.take(...CONSTANTS)) return { type: "literal", of: "other", value: word };
    if (this.take("not")) return operation("not", this.expression(levelOf("=")));
    if (this.take("-", "+", "~")) return operation(`unary ${word}`, this.expression(levelOf("::")));
    if (this.take("exists")) return operation("exists", this.subquery());
    if (this.take("case")) return this.cases();
    if (word === "(") {
      const members = this.members();
      return members.length === 1 ? (members[0] as Expression) : operation("row", ...members);
    }
    if (this.take("array [", "[")) {
      const elements = this.word() === "]" ? [] : this.expressions();
      this.expect("]");
      return call("list_value", ...elements);
    }
    if (word === "x" && after?.kind === "string" && after.start === token.end) {
      this.at += 2;
      return { type: "literal", of: "other", value: this.since(this.at - 2) };
    }
    if (after?.kind === "string" && this.take("date", "time", "timestamp", "timestamptz", "datetime"))
      return { type: "cast", args: [text(this.next().text)], to: word, spelling: "::" };
    const isAmount = after?.kind === "string" || after?.kind === "number" || this.word(1) === "(";
    if (word === "interval" && isAmount) {
      this.next();
      const amount = this.expression(LEVELS.length);
      return call("interval", amount, ...(UNIT.test(this.word()) ? [text(this.next().text)] : []));
    }
    const { name } = this.name();
    if (this.word() === "(") return this.called(name.toLowerCase());
    return this.take(".")
      ? { type: "column", table: name, name: this.name().name }
      : { type: "column", name };
  }

  /** `case` has pairs and then the ELSE, if there is one. `case of` has its subject before them. */
  private cases(): Node {
    const args = this.word() === "when" ? [] : [this.expression()];
    const operator = args.length > 0 ? "case of" : "case";
    while (this.take("when")) {
      args.push(this.expression());
      this.expect("then");
      args.push(this.expression());
    }
    args.push(
      this.take("else") ? this.expression() : { type: "literal", of: "other", value: "null", text: "" },
    );
    this.expect("end");
    return operation(operator, ...args);
  }

  private called(name: string): Node {
    const node = this.enclosed(() => this.inParentheses(name));
    if (node.type !== "call") return node;
    if (this.take("within group")) {
      node.order = this.enclosed(() => (this.expect("order by") ? this.terms() : []));
      node.name = `${name} within group`;
    }
    if (this.word(1) === "(" && this.take("filter"))
      node.filter = this.enclosed(() => (this.expect("where") ? this.expression() : undefined));
    if (this.take("over")) node.over = this.word() === "(" ? this.window() : this.name();
    return node;
  }

  private inParentheses(name: string): Node {
    if (name === "cast" || name === "try_cast") {
      const value = this.expression();
      this.expect("as");
      return this.castOf(value, name);
    }
    if (name === "extract" && this.word(1) === "from") {
      const part = text(this.next().text);
      this.next();
      return call("date_part", part, this.expression());
    }
    if (name === "position") {
      const part = this.expression(levelOf("<"));
      this.expect("in");
      return call("instr", this.expression(), part);
    }
    if (this.take("*") || this.word() === ")") return call(name);
    const side = name === "trim" ? this.take("both", "leading", "trailing") : undefined;
    const trim = { leading: "ltrim", trailing: "rtrim" }[side ?? ""] ?? "trim";
    if (side && this.take("from")) return call(trim, this.expression());
    const isDistinct = this.take("distinct", "all") === "distinct";
    const args = this.expressions();
    if (name === "trim" && this.take("from")) return call(trim, this.expression(), ...args);
    while (name === "substring" && this.take("from", "for")) args.push(this.expression());
    return { ...call(name, ...args), isDistinct, order: this.take("order by") ? this.terms() : undefined };
  }
}
