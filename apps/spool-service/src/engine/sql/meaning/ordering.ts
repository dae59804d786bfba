// Translates ORDER BY and LIMIT, and the clauses that pick among finished rows: QUALIFY and DISTINCT ON.
import { quotedName } from "@spindl/contracts";
import { type Core, type Expression, NotUnderstood, type Query, type Term } from "../syntax/tree.js";
import type { TranslatedCore } from "./core.js";
import { clause, directionOf, nullsNote, putsNullFirst, sortKey, translate } from "./expressions.js";
import { type Field, isNamed, type Scope } from "./scope.js";
import { listOf, shown, type Typed } from "./typed.js";

/** A longer LIMIT asks for no top rows, and a look at its end would cost more than it tells. */
const MAX_WATCHED_LIMIT = 1000;
const MAX_WATCHED_COLUMNS = 500;

interface Key {
  term: Term;
  value: Typed;
  /** Its place in the answer, or -1. */
  place: number;
}

/** Here an alias comes before a table's column. */
function keyOf(term: Term, { scope, fields }: TranslatedCore, isCompound: boolean): Key {
  const { key } = term;
  const placed = (place: number): Key => {
    const field = fields[place];
    if (!field) throw new NotUnderstood(`ORDER BY ${key.text} names no column of the answer`);
    return { term, value: key.type === "column" ? { ...field, text: key.text } : field, place };
  };
  if (key.type === "literal" && /^\d+$/.test(key.text)) return placed(Number(key.value) - 1);
  const named =
    key.type === "column" && !key.table
      ? (isCompound ? fields : scope.aliases).find(isNamed(key.name))
      : undefined;
  if (named) return placed(fields.indexOf(named));
  const value = translate(key, scope);
  const isSame = (field: Field): boolean =>
    field.sql === value.sql || (key.type === "column" && !key.table && field.text === key.name);
  return { term, value, place: fields.findIndex(isSame) };
}

const columnAt = (place: number): string => `_c${place + 1}`;

/** A SELECT over the rows of `inner`, whose columns are then _c1, _c2 and so on. It shows only the answer's own. */
function around(inner: string, fields: Field[], hidden: number, rest: string): string {
  const names = Array.from({ length: fields.length + hidden }, (_, place) => columnAt(place));
  const own = fields.map(({ name }, place) => `${columnAt(place)} AS ${quotedName(name)}`);
  return `SELECT ${own.join(", ")} FROM (WITH _finished(${names.join(", ")}) AS (${inner}) ${rest})`;
}

/** Watches for a NULL that decided a row's place, and for a tie between the last row and the one after it. */
function watchedRows(
  keys: Key[],
  columns: string[],
  limit: number | undefined,
  isTieSeen: boolean,
  { findings }: Scope,
): string {
  const tied = columns.map((column) => `${column} IS lead(${column}) OVER ()`);
  const [place, isNotLast] = ["row_number() OVER ()", "lead(1) OVER ()"];
  const watches = keys.flatMap(({ term, value }, index) => {
    const decides = index > 0 ? [isNotLast, ...tied.slice(0, index), `NOT ${tied[index]}`] : [];
    const condition = [`${columns[index]} IS NULL`, `${place} <= ${limit ?? place}`, ...decides].join(
      " AND ",
    );
    return putsNullFirst(term, value) ? findings.watch(condition, nullsNote(value)) : [];
  });
  if (limit && isTieSeen) {
    const note = `LIMIT ${limit} cut through rows that tie on ${keys.map(({ value }) => shown(value)).join(", ")}. Add a key to ORDER BY, or keep them all with rank().`;
    watches.push(findings.watch([`${place} = ${limit}`, isNotLast, ...tied].join(" AND "), note));
  }
  return `SELECT * FROM (SELECT *, coalesce(${watches.join(", ")}, ${place}) AS place FROM _finished) WHERE place <= ${limit ?? "place"}`;
}

/** The place of a key in the answer, or else among the `hidden` columns after it, to which it is added. */
const placeOf = ({ place, value }: Key, fields: Field[], hidden: Typed[]): number =>
  place >= 0 ? place : fields.length + hidden.push(value) - 1;

/** A SELECT with QUALIFY or DISTINCT ON, and its ORDER BY. */
function picked({ qualify, distinctOn }: Core, keys: Key[], body: TranslatedCore): string {
  const hidden: Typed[] = [];
  const columnOf = (key: Key): string => columnAt(placeOf(key, body.fields, hidden));
  const computed = (key: Expression): string => columnOf(keyOf({ key, isDescending: false }, body, false));
  const order = clause(
    "ORDER BY",
    keys.map((key) => sortKey(key.term, { ...key.value, sql: columnOf(key) }, body.scope)).join(", "),
  );
  const kept = `_finished${clause("WHERE", qualify && computed(qualify))}`;
  const partition = distinctOn.map(computed).join(", ");
  const rest = partition
    ? `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY ${partition}${order}) AS place FROM ${kept}) WHERE place = 1`
    : `SELECT * FROM ${kept}`;
  return around(body.write(hidden), body.fields, hidden.length, rest) + order;
}

function keysOf({ order }: Query, body: TranslatedCore, isCompound: boolean): Key[] {
  const byPlace = (_: Field, place: number): Term => ({
    key: { type: "literal", of: "number", value: `${place + 1}`, text: `${place + 1}` },
    isDescending: false,
  });
  return (order === "all" ? body.fields.map(byPlace) : order).map((term) => keyOf(term, body, isCompound));
}

/** `core` is undefined for a compound or VALUES, which can be sorted only by the columns of its answer. */
export function ordered(query: Query, core: Core | undefined, body: TranslatedCore): string {
  const { scope, fields } = body;
  const keys = keysOf(query, body, !core);
  for (const { value } of keys) scope.findings.useOf(value.column).isSorted = true;
  const sqlOf = (node: Expression | undefined): string | undefined => node && translate(node, scope).sql;
  const offset = clause("OFFSET", sqlOf(query.offset));
  const limit = clause("LIMIT", sqlOf(query.limit) ?? (offset && "-1")) + offset;
  if (core && (core.qualify || core.distinctOn.length > 0)) return picked(core, keys, body) + limit;

  const orderBy = (spell: (key: Key) => string): string => clause("ORDER BY", keys.map(spell).join(", "));
  const plain = ({ term, place, value }: Key): string =>
    (place >= 0 ? place + 1 : value.sql) + directionOf(term);
  const isRandom = /\brandom(blob)?\(/.test(listOf(keys.map(({ value }) => value)));
  const isShown = keys.every(({ place }) => place >= 0);
  if (isRandom || (!core && !isShown)) return body.write([]) + orderBy(plain) + limit;

  // No rows tie on a unique key, so the keys after it decide nothing.
  const unique = keys.findIndex(({ value }) => value.isUnique && scope.relations.length === 1);
  const nullable = keys.filter(
    ({ term, value }, index) => putsNullFirst(term, value) && (unique < 0 || index <= unique),
  );
  const isTieSeen =
    keys.length > 0 && unique < 0 && fields.some((_, at) => !keys.some(({ place }) => place === at));
  const count = Number(query.limit?.text);
  const top = count > 0 && count <= MAX_WATCHED_LIMIT ? count : undefined;
  // Whether a later key's NULL mattered shows only beside the next row.
  const needsNextRow = top
    ? isTieSeen || nullable.length > 0
    : nullable.some((key) => key !== keys[0] && key.value.column);
  if (needsNextRow && (isShown || !core?.isDistinct) && fields.length <= MAX_WATCHED_COLUMNS) {
    const hidden: Typed[] = [];
    const placed = keys.map((key) => ({ ...key, place: placeOf(key, fields, hidden) }));
    const end = top ? ` LIMIT ${top + 1}${offset}` : limit || " LIMIT -1";
    const columns = placed.map(({ place }) => columnAt(place));
    const inner = `${body.write(hidden)} ORDER BY ${placed.map(plain).join(", ")}${end}`;
    return around(inner, fields, hidden.length, watchedRows(keys, columns, top, isTieSeen, scope));
  }
  if (core || nullable.length === 0)
    return (
      body.write([]) +
      orderBy((key) => (nullable.includes(key) ? sortKey(key.term, key.value, scope) : plain(key))) +
      limit
    );
  const rows = around(body.write([]), fields, 0, "SELECT * FROM _finished");
  return (
    rows +
    orderBy(({ term, value, place }) => sortKey(term, { ...value, sql: columnAt(place) }, scope)) +
    limit
  );
}
