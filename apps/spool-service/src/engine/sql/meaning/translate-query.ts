// Writes a query anew, so that SQLite computes what its author meant, and tells where it did something else.
import { ROW_COLUMN } from "@spindl/contracts";
import { sqlKey } from "../../store/sql-names.js";
import { type Source, sqlNameOf } from "../sources.js";
import type { Query } from "../syntax/tree.js";
import { noteComparedRows } from "./compounds.js";
import { type TranslatedCore, translateCore, translateValues } from "./core.js";
import { Findings } from "./findings.js";
import { ordered } from "./ordering.js";
import type { Field, Scope, Translated } from "./scope.js";
import { fieldsOf, namesSql } from "./tables.js";
import { daysNote } from "./times.js";
import { anyOf, kindOfColumn } from "./typed.js";

function spoolFields({ columns, table }: Source): Field[] {
  const fields = columns.map((column): Field => {
    const { null_count, distinct_count } = column.profile;
    const isNeverNull = null_count === 0 && !column.traits.strays;
    return {
      name: sqlNameOf(column),
      sql: "",
      ...kindOfColumn(column),
      column,
      isNeverNull,
      isUnique: distinct_count === table.records,
    };
  });
  return [{ name: ROW_COLUMN, sql: "", kind: "integer", isNeverNull: true, isUnique: true }, ...fields];
}

/** `self` is its entry in a WITH. The later parts of a recursive query read what its first part gives. */
function translateQuery(query: Query, outer: Scope, self?: Query["ctes"][number]): Translated {
  const scope = { ...outer, tables: new Map(outer.tables) };
  const ctes = query.ctes.map((cte) => {
    const { name, columns, hint } = cte;
    const { sql, fields } = translateQuery(cte.query, scope, cte);
    scope.tables.set(sqlKey(name.name), fieldsOf(fields, columns));
    return `${name.text}${namesSql(columns)} AS ${hint} (${sql})`;
  });
  const only = query.parts.length === 1 ? query.parts[0]?.core : undefined;
  const core = only && "items" in only ? only : undefined;
  const sortedBy = core && query.order !== "all" ? query.order.map(({ key }) => key) : [];
  const parts = query.parts.map(({ core: part }, index) => {
    const body = "items" in part ? translateCore(part, sortedBy, scope) : translateValues(part.values, scope);
    const seen = body.fields.map((field) => ({ ...field, isNeverNull: false }));
    if (self && index === 0 && !core) scope.tables.set(sqlKey(self.name.name), fieldsOf(seen, self.columns));
    if (core || "values" in part) return body;
    return { ...body, write: () => ordered({ ctes: [], parts: [], order: [] }, part, body) };
  });
  const [first] = parts as [TranslatedCore];
  noteComparedRows(
    query,
    parts.map(({ fields }) => fields),
    scope.findings,
  );
  const fields = first.fields.map((field, place) => {
    const all = parts.flatMap((part) => part.fields[place] ?? []);
    return core
      ? field
      : {
          ...anyOf(all, field.sql),
          name: field.name,
          text: field.name,
          isNeverNull: all.every((one) => one.isNeverNull),
        };
  });
  const write = (): string =>
    parts.map((part, index) => `${query.parts[index]?.operator} ${part.write([])}`).join(" ");
  const sql = ordered(query, core, core ? first : { scope: first.scope, fields, write });
  return { sql: ctes.length > 0 ? `WITH ${ctes.join(", ")} ${sql}` : sql, fields };
}

export function translateStatement(
  query: Query,
  sources: Source[],
  told?: string[],
): Translated & { findings: Findings } {
  const findings = new Findings(told);
  const tables = new Map(sources.map((source) => [source.spoolId, spoolFields(source)]));
  const translated = translateQuery(query, {
    findings,
    tables,
    relations: [],
    aliases: [],
    subquery: translateQuery,
  });
  for (const field of translated.fields) if (field.kind === "interval") findings.notes.add(daysNote(field));
  return { ...translated, findings };
}
