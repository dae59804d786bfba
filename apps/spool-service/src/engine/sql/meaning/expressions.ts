// Translates an expression, from its leaves up.
import { queryError } from "../../query/query-error.js";
import {
  type Call,
  type Expression,
  NotUnderstood,
  type Operation,
  type Term,
  type Window,
} from "../syntax/tree.js";
import { called, nameOf } from "./calls.js";
import { casted } from "./casts.js";
import { compared } from "./comparisons.js";
import { mayDrift } from "./doubles.js";
import { operated } from "./operators.js";
import { resolved, type Scope } from "./scope.js";
import { oneValue } from "./subqueries.js";
import { asTime, secondsOf, spanInMilliseconds } from "./times.js";
import { anyOf, isWhole, listOf, shown, string, type Typed } from "./typed.js";

/** A translation may repeat an operand, so nesting can make it grow beyond reason. */
const MAX_SQL_CHARS = 1_000_000;

type Subquery = Expression & { type: "query" };

const CONSTANTS: Record<string, Omit<Typed, "sql">> = {
  null: { kind: "null" },
  true: { kind: "boolean" },
  false: { kind: "boolean" },
  current_date: { kind: "time", form: "" },
  current_time: { kind: "clock" },
  current_timestamp: { kind: "time", form: " 00:00:00" },
};

export const clause = (keyword: string, sql: string | undefined): string => (sql ? ` ${keyword} ${sql}` : "");
export const directionOf = ({ isDescending, nulls }: Term): string =>
  `${isDescending ? " DESC" : ""}${nulls ? ` ${nulls}` : ""}`;

/** Other databases put NULL last in an ascending order, and SQLite puts it first. */
export const putsNullFirst = (term: Term, key: Typed): boolean =>
  !term.isDescending && !term.nulls && !key.isNeverNull;
export const nullsNote = (key: Typed): string =>
  `NULL sorted first in ORDER BY ${shown(key)}. Add NULLS LAST, or leave those rows out with IS NOT NULL.`;

/** A key to sort by, with a watch for NULL. */
export function sortKey(term: Term, key: Typed, { findings }: Scope): string {
  findings.useOf(key.column).isSorted = true;
  // coalesce() would hide a collation.
  const isWatched = putsNullFirst(term, key) && !key.sql.includes(" COLLATE ");
  return (isWatched ? findings.watchedIfNull(key.sql, "1", nullsNote(key)) : key.sql) + directionOf(term);
}

/** `spell` gives the SQL that a key is sorted by. */
function orderBy(terms: Term[], scope: Scope, spell = (key: Typed): string => key.sql): string {
  const keys = terms.map((term) => {
    const key = translate(term.key, scope);
    return sortKey(term, { ...key, sql: spell(key) }, scope);
  });
  return clause("ORDER BY", keys.join(", "));
}

/** SQLite measures a RANGE only in numbers. So with an INTERVAL, times and intervals become whole milliseconds. */
export function windowSql({ base, partition, order, frame }: Window, scope: Scope): string {
  const keys = listOf(partition.map((key) => translate(key, scope)));
  const hasInterval = frame.some((part) => typeof part !== "string");
  const bounds = frame
    .map((part) => (typeof part === "string" ? part : spanInMilliseconds(translate(part, scope))))
    .join(" ");
  const isRange = /^range.*\d/is.test(bounds);
  function spell(key: Typed): string {
    if (hasInterval && isRange) return `round(${secondsOf(asTime(key, scope.findings))} * 1000)`;
    if (hasInterval || (isRange && key.kind === "time"))
      throw queryError(
        "A frame of times needs both RANGE and INTERVAL.",
        "Write RANGE INTERVAL '6 days' PRECEDING.",
      );
    return key.sql;
  }
  if (hasInterval && order.length === 0)
    throw queryError("A frame with an INTERVAL needs its own ORDER BY.", "Write it in the same OVER (…).");
  return `(${base?.text ?? ""}${clause("PARTITION BY", keys)}${orderBy(order, scope, spell)} ${bounds})`;
}

/** `percentile_cont(0.9) WITHIN GROUP (ORDER BY x)` is `quantile_cont(x, 0.9)`. */
function withinGroup(call: Call): Call {
  const [, name] = /^(.*) within group$/.exec(call.name) ?? [];
  const [term] = call.order ?? [];
  if (!name || !term) return call;
  const order = [{ ...term, nulls: "nulls last" }];
  if (name === "mode") return { ...call, name, args: [term.key], order };
  if (name === "percentile_disc")
    return { ...call, name: "quantile_in_order", args: [term.key, ...call.args], order };
  if (name !== "percentile_cont") return { ...call, name };
  const one: Expression = { type: "literal", of: "number", value: "1", text: "1" };
  const share: Expression = { type: "operation", operator: "-", args: [one, ...call.args], text: "" };
  return { ...call, name, args: [term.key, ...(term.isDescending ? [share] : call.args)], order: undefined };
}

function translateCall(call: Call, scope: Scope): Typed {
  const { isDistinct, filter, over } = call;
  // group_concat() passes over NULL, so it does not matter where those sort.
  const order = (call.order ?? []).map((term) =>
    nameOf(call) === "group_concat" && term.key.text === call.args[0]?.text
      ? { ...term, nulls: "nulls last" }
      : term,
  );
  const args = call.args.map((arg) => {
    if (!/^(floor|trunc)$/.test(call.name) || arg.type !== "operation" || arg.operator !== "/")
      return translate(arg, scope);
    // Below zero, floor() needs the fraction that SQLite would drop.
    const [a, b] = arg.args.map((one) => translate(one, scope)) as [Typed, Typed];
    const quotient = operated("//", [a, b], scope.findings);
    const isBelow = `${a.sql} % ${b.sql} * ${b.sql} < 0`;
    if (quotient.kind === "integer")
      return call.name === "floor" ? { ...quotient, sql: `(${quotient.sql} - (${isBelow}))` } : quotient;
    const exact = operated("/", [a.kind === "interval" ? a : { ...a, kind: "decimal" }, b], scope.findings);
    // In `floor(price / 10)`, a whole quotient comes out exactly.
    return { ...exact, isRounded: isWhole(b) && !mayDrift(a) };
  });
  const end =
    clause("FILTER", filter && `(WHERE ${translate(filter, scope).sql})`) +
    clause("OVER", over && ("text" in over ? over.text : windowSql(over, scope)));
  const write = (name: string, list: string): string =>
    `${/^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`}(${isDistinct ? "DISTINCT " : ""}${list}${orderBy(order, scope)})${end}`;
  return called(call, args, write, scope.findings);
}

const isRow = (node?: Expression): boolean => node?.type === "operation" && node.operator === "row";

/** A subquery as IN and EXISTS read it, with all its rows. */
function rowsOf({ query, text }: Subquery, scope: Scope): Typed & { width: number } {
  scope.findings.needsAffinity = true;
  const { sql, fields } = scope.subquery(query, scope);
  const value = anyOf(fields.length === 1 ? fields : [{ sql, kind: "unknown" }], `(${sql})`);
  return { ...value, text, isQuery: true, width: fields.length };
}

function inQuery({ args }: Operation, isNegated: boolean, scope: Scope): Typed {
  const [value, list] = [translate(args[0] as Expression, scope), rowsOf(args[1] as Subquery, scope)];
  const member = { ...list, sql: "member" };
  const [left, right] =
    value.literal === undefined ? compared(value, "=", member, scope.findings) : [value.sql, member.sql];
  const members =
    right === member.sql ? list.sql : `(WITH _members(member) AS ${list.sql} SELECT ${right} FROM _members)`;
  const sql = `(${left} ${isNegated ? "NOT " : ""}IN ${members})`;
  if (!isNegated || list.isNeverNull || isRow(args[0])) return { sql, kind: "boolean" };
  const note = `The subquery after ${shown(value)} NOT IN gave a NULL, so no value passed. Add IS NOT NULL to it, or use NOT EXISTS.`;
  return { sql: scope.findings.watchedIfNull(sql, `${left} IS NOT NULL`, note), kind: "boolean" };
}

function notInList({ args }: Operation, scope: Scope): Typed {
  const values = args.map((arg) => translate(arg, scope));
  const [value, ...members] = values as [Typed, ...Typed[]];
  const test = operated("not", [operated("in", values, scope.findings)], scope.findings);
  if (members.every(({ literal, isNeverNull }) => literal !== undefined || isNeverNull)) return test;
  const note = `The list after ${shown(value)} NOT IN had a NULL, and such a list lets no value pass. Leave it out, or use IS NOT.`;
  return { ...test, sql: scope.findings.watchedIfNull(test.sql, `${value.sql} IS NOT NULL`, note) };
}

function translateNode(node: Expression, scope: Scope): Typed {
  switch (node.type) {
    case "literal": {
      const { of, value } = node;
      if (of === "string") return string(value);
      if (of === "other") return { sql: value, kind: "unknown", ...CONSTANTS[value] };
      return { sql: value, kind: /^(0x|[\d_]+$)/i.test(value) ? "integer" : "real", literal: value };
    }
    case "column":
      return resolved(node, scope);
    case "query": {
      const { width, ...rows } = rowsOf(node, scope);
      return oneValue(node.query, rows, width, scope.findings);
    }
    case "cast":
      return casted(translate(node.args[0], scope), node, scope.findings);
    case "call":
      return translateCall(withinGroup(node), scope);
    case "operation": {
      const [first] = node.args;
      if (node.operator === "exists")
        return operated("exists", [rowsOf(first as Subquery, scope)], scope.findings);
      if (node.operator === "in query") return inQuery(node, false, scope);
      const negated = node.operator === "not" && first?.type === "operation" ? first : undefined;
      if (negated?.operator === "in query") return inQuery(negated, true, scope);
      if (negated?.operator === "in" && !isRow(negated.args[0])) return notInList(negated, scope);
      return operated(
        node.operator,
        node.args.map((arg) => translate(arg, scope)),
        scope.findings,
      );
    }
  }
}

export function translate(node: Expression, scope: Scope): Typed {
  const typed = translateNode(node, scope);
  if (typed.sql.length > MAX_SQL_CHARS) throw new NotUnderstood("an expression is nested too deeply");
  return { ...typed, text: node.text };
}
