// Translates FROM, and so fills a scope with its tables.
import { quotedName, ROW_COLUMN } from "@spindl/contracts";
import { sqlKey } from "../../store/sql-names.js";
import { type From, type Name, NotUnderstood } from "../syntax/tree.js";
import { clause, translate } from "./expressions.js";
import { type Field, isNamed, type Scope } from "./scope.js";
import { anyOf, listOf } from "./typed.js";

const JSON_FIELDS = ["key", "value", "type", "atom", "id", "parent", "fullkey", "path"].map(
  (name): Field => ({ name, sql: name, kind: "unknown" }),
);

export const namesSql = (names: Name[] | undefined): string =>
  names ? `(${names.map(({ text }) => text).join(", ")})` : "";

/** The columns of a subquery as the SELECT around it sees them. SQLite calls a second `id` `id:1`. */
export function fieldsOf(answer: Field[], names?: Name[]): Field[] {
  const taken = new Set<string>();
  return answer.map((field, index) => {
    const given = names?.[index]?.name ?? field.name;
    let name = given;
    for (let copy = 1; taken.has(sqlKey(name)); copy++) name = `${given}:${copy}`;
    taken.add(sqlKey(name));
    return { ...anyOf([field], ""), name, column: field.column, isNeverNull: field.isNeverNull };
  });
}

function tableOf({ table, columns }: From, scope: Scope): { sql: string; fields: Field[] } {
  if ("query" in table) {
    const { sql, fields } = scope.subquery(table.query, { ...scope, relations: [], aliases: [] });
    const named = columns ? `WITH _renamed${namesSql(columns)} AS (${sql}) SELECT * FROM _renamed` : sql;
    return { sql: `(${named})`, fields: fieldsOf(fields, columns) };
  }
  const { name, text } = table.name;
  const args = table.args && listOf(table.args.map((arg) => translate(arg, scope)));
  if (args && sqlKey(name) === "unnest") return { sql: `json_each(${args})`, fields: [] };
  const fields = args ? /^jsonb?_(each|tree)$/i.test(name) && JSON_FIELDS : scope.tables.get(sqlKey(name));
  if (!fields) throw new NotUnderstood(`no such table: ${name}`);
  if (columns) throw new NotUnderstood("only a subquery can rename its columns");
  return { sql: args ? `${text}(${args})` : text, fields };
}

export function fromSql(from: From[], scope: Scope): string {
  const hasOuterJoin = from.some(({ join }) => /left|right|full/.test(join));
  scope.findings.needsAffinity ||= from.length > 1;
  const tables = from.map((item) => {
    const { join, table, using, columns } = item;
    const { sql, fields } = tableOf(item, scope);
    const isUnnest = "name" in table && sqlKey(table.name.name) === "unnest" && table.args !== undefined;
    const alias = item.alias?.name ?? ("name" in table ? table.name.name : "");
    const earlier = scope.relations.flatMap((relation) => relation.fields);
    const isMerged = ({ name }: Field): boolean =>
      (join.includes("natural") ? earlier : (using ?? [])).some(isNamed(name));
    const own = (name: string): string => `${alias && `${quotedName(alias)}.`}${quotedName(name)}`;
    if (join.includes("natural") && fields.some((field) => field.name === ROW_COLUMN && isMerged(field)))
      scope.findings.notes.add("A natural join of spools matches _row too. Name its columns with USING.");
    scope.hasUnnest ||= isUnnest;
    scope.relations.push({
      alias,
      fields: isUnnest
        ? [{ name: columns?.[0]?.name ?? alias, sql: own("value"), kind: "unknown" }]
        : fields.map((field) => ({
            ...field,
            sql: own(field.name),
            isMerged: isMerged(field),
            isNeverNull: field.isNeverNull && !hasOuterJoin,
          })),
    });
    return `${join} ${sql}${clause("AS", item.alias || isUnnest ? quotedName(alias) : "")}`;
  });
  const conditions = from.map(
    ({ on, using }) => clause("ON", on && translate(on, scope).sql) + clause("USING", namesSql(using)),
  );
  return clause("FROM", tables.map((table, index) => table + conditions[index]).join(" "));
}
