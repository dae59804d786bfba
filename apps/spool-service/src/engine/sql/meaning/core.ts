// Translates one SELECT, without its ORDER BY and LIMIT.
import { quotedName } from "@spindl/contracts";
import { sqlKey } from "../../store/sql-names.js";
import { type Core, type Expression, type Item, NotUnderstood } from "../syntax/tree.js";
import { aggregatesIn } from "./calls.js";
import { clause, translate, windowSql } from "./expressions.js";
import { hasWindow, looseWatches, watchShadowedKeys } from "./groups.js";
import { type Field, isNamed, ownFields, resolved, type Scope } from "./scope.js";
import { fromSql } from "./tables.js";
import { anyOf, listOf, type Typed } from "./typed.js";

export interface TranslatedCore {
  scope: Scope;
  fields: Field[];
  /** The SQL, with more columns after its own. */
  write(hidden: Typed[]): string;
}

interface Selected {
  /** Undefined for a `*` that stays as it is. */
  node?: Expression;
  star?: string;
  fields: Field[];
}

function starOf({ star, table, except }: Extract<Item, { star: string }>, scope: Scope): Selected {
  const all = scope.relations
    .filter(({ alias }) => table === undefined || sqlKey(alias) === sqlKey(table))
    .flatMap(({ fields }) => fields.filter(({ isMerged }) => table !== undefined || !isMerged));
  const unknown = except.find(({ name }) => !all.some(isNamed(name)));
  if (unknown) throw new NotUnderstood(`no such column: ${unknown.name}`);
  const fields = all
    .filter(({ name }) => !except.some(isNamed(name)))
    .map((field) => ({ ...field, text: field.name }));
  return { star: except.length > 0 || scope.hasUnnest ? undefined : star, fields };
}

function selected(item: Item, scope: Scope): Selected {
  if ("star" in item) return starOf(item, scope);
  const { expression: node, alias } = item;
  // An outer SELECT's column comes before an earlier alias, as SQLite knows no such alias.
  const isOuter = (name: string): boolean =>
    scope.outer !== undefined && resolved({ type: "column", name, text: "" }, scope.outer).name !== undefined;
  const value = translate(node, { ...scope, aliases: scope.aliases.filter(({ name }) => !isOuter(name)) });
  // The answer names a column as its table does, and anything else as it was written.
  const name = alias?.name ?? (node.type === "column" ? (ownFields(scope, node)[0] ?? node).name : node.text);
  const field = { ...value, name };
  if (alias) scope.aliases.push(field);
  return { node, fields: [field] };
}

/** The place in the answer that a number, or an alias which no table has, stands for. */
function placeOf(key: Expression, fields: Field[], scope: Scope): number {
  if (key.type === "literal" && key.of === "number") return Number(key.value) - 1;
  if (key.type !== "column" || key.table !== undefined || ownFields(scope, key).length > 0) return -1;
  return fields.findIndex((field) => scope.aliases.includes(field) && isNamed(key.name)(field));
}

/** `sortedBy` is what its ORDER BY computes beside the columns of the answer. */
export function translateCore(core: Core, sortedBy: Expression[], outer: Scope): TranslatedCore {
  const scope: Scope = { ...outer, relations: [], aliases: [], hasUnnest: false, outer };
  const from = fromSql(core.from, scope);
  const items = core.items.map((item) => selected(item, scope));
  const plain = items.flatMap(({ fields }) => fields);
  const nodes = items.flatMap(({ node, fields }) =>
    fields.map(({ name, sql }): Expression => node ?? { type: "column", name, text: sql }),
  );
  const sqlOf = (node: Expression | undefined): string | undefined => node && translate(node, scope).sql;

  const isKey = (node: Expression): boolean => aggregatesIn(node).length === 0 && !hasWindow(node);
  const groups = core.groups === "all" ? nodes.filter(isKey) : core.groups;
  const places = groups.map((key) =>
    core.groups === "all" ? nodes.indexOf(key) : placeOf(key, plain, scope),
  );
  const keys = groups.map((key, index) => nodes[places[index] as number] ?? key);
  const groupBy = groups.map((key, index) =>
    nodes[places[index] as number] ? (places[index] as number) + 1 : sqlOf(key),
  );
  const fields = watchShadowedKeys(plain, core.groups === "all" ? [] : groups, scope);
  const unaliased = sortedBy.filter((key) => key.type !== "column" || !scope.aliases.some(isNamed(key.name)));
  const watches = looseWatches([...nodes, ...unaliased, ...(core.having ? [core.having] : [])], keys, scope);
  const having =
    watches.length > 0
      ? `CASE WHEN ${sqlOf(core.having) ?? 1} THEN coalesce(${watches.join(", ")}, 1) END`
      : sqlOf(core.having);

  const columns = items.map(
    ({ star, fields: own }) =>
      star ??
      own.map((field) => `${fields[plain.indexOf(field)]?.sql} AS ${quotedName(field.name)}`).join(", "),
  );
  const rest =
    from +
    clause("WHERE", sqlOf(core.where)) +
    clause("GROUP BY", groupBy.join(", ")) +
    clause("HAVING", having) +
    clause(
      "WINDOW",
      core.windows.map(([name, window]) => `${name.text} AS ${windowSql(window, scope)}`).join(", "),
    );
  return {
    scope,
    fields: plain,
    write: (hidden) =>
      `SELECT ${core.isDistinct ? "DISTINCT " : ""}${[...columns, ...hidden.map(({ sql }) => sql)].join(", ")}${rest}`,
  };
}

export function translateValues(values: Expression[][], scope: Scope): TranslatedCore {
  const rows = values.map((row) => row.map((node) => translate(node, scope)));
  const fields = (rows[0] ?? []).map((_, index) => ({
    ...anyOf(
      rows.flatMap((row) => row[index] ?? []),
      "",
    ),
    name: `column${index + 1}`,
  }));
  return { scope, fields, write: () => `VALUES ${rows.map((row) => `(${listOf(row)})`).join(", ")}` };
}
