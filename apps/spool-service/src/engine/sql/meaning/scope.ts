import { sqlKey } from "../../store/sql-names.js";
import type { Column, Query } from "../syntax/tree.js";
import type { Findings } from "./findings.js";
import type { Typed } from "./typed.js";

/** A column of a table or of an answer. */
export interface Field extends Typed {
  name: string;
  /** `*` leaves it out, as USING has made it one with an earlier column. */
  isMerged?: boolean;
}

export interface Relation {
  alias: string;
  fields: Field[];
}

export interface Translated {
  sql: string;
  fields: Field[];
}

/** What the names in one SELECT stand for. */
export interface Scope {
  findings: Findings;
  /** The spools, and the tables of each WITH around it. */
  tables: Map<string, Field[]>;
  relations: Relation[];
  /** The columns of its answer that have an alias. */
  aliases: Field[];
  /** It has an `unnest`, whose `json_each` brings names such as `id` that the caller did not ask for. */
  hasUnnest?: boolean;
  outer?: Scope;
  subquery(query: Query, outer: Scope): Translated;
}

export const isNamed =
  (name: string) =>
  (field: { name: string }): boolean =>
    sqlKey(field.name) === sqlKey(name);

/** The columns of the SELECT's own tables that have this name. */
export function ownFields({ relations }: Scope, { table, name }: Column): Field[] {
  return relations
    .filter(({ alias }) => table === undefined || sqlKey(alias) === sqlKey(table))
    .flatMap(({ fields }) => fields.filter(isNamed(name)));
}

const countRelations = (scope: Scope | undefined): number =>
  scope ? scope.relations.length + countRelations(scope.outer) : 0;

/** As in SQLite, a table's column comes before an alias, and both come before those of an outer SELECT. */
export function resolved(column: Column & { text: string }, scope: Scope): Typed & { name?: string } {
  for (let level: Scope | undefined = scope; level; level = level.outer) {
    const [field, ...others] = ownFields(level, column);
    if (field) {
      const sql = level.hasUnnest && others.length === 0 ? field.sql : column.text;
      return { ...field, sql, mayBeIndexed: countRelations(scope) > 1 };
    }
    const aliased = column.table === undefined ? level.aliases.find(isNamed(column.name)) : undefined;
    // Written out, an alias also serves where SQLite knows none, as in a later column of the answer.
    if (aliased) return level === scope ? aliased : { ...aliased, sql: column.text };
  }
  return { sql: column.text, kind: "unknown" };
}
