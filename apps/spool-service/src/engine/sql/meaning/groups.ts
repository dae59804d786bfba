// SQLite lets a grouped answer show a value that varies within its group, and then takes it from any row.
import { type Expression, partsOf } from "../syntax/tree.js";
import { aggregatesIn, isAggregate, isExtreme } from "./calls.js";
import { translate } from "./expressions.js";
import { type Field, ownFields, type Scope } from "./scope.js";
import { shown } from "./typed.js";

export const hasWindow = (node: Expression): boolean =>
  (node.type === "call" && node.over !== undefined) || partsOf(node).some(hasWindow);

/** A watch on each part of `shownNodes` that neither the `keys` of the groups nor an aggregate settles. */
export function looseWatches(shownNodes: Expression[], keys: Expression[], scope: Scope): string[] {
  const aggregates = shownNodes.flatMap(aggregatesIn);
  if (keys.length === 0 && aggregates.length === 0) return [];
  // Beside one min or max, SQLite takes the row that has it.
  const extremes = new Set(aggregates.filter(isExtreme).map(({ text }) => text.toLowerCase()));
  if (extremes.size === 1) return [];
  const fieldOf = (node: Expression): Field | undefined =>
    node.type === "column" ? ownFields(scope, node)[0] : undefined;
  const keyFields = keys.map(fieldOf);
  const settled = scope.relations.flatMap(({ fields }) =>
    fields.some((field) => field.isUnique && keyFields.includes(field))
      ? fields
      : fields.filter((field) => keyFields.includes(field)),
  );
  const keySql = keys.map((key) => translate(key, scope).sql);
  function isLoose(node: Expression): boolean {
    const field = fieldOf(node);
    if (field) return !settled.includes(field);
    return partsOf(node).some(isLoose) && !keySql.includes(translate(node, scope).sql);
  }
  function looseParts(node: Expression): Expression[] {
    if (node.type === "call" && isAggregate(node)) return [];
    if (aggregatesIn(node).length > 0 || hasWindow(node)) return partsOf(node).flatMap(looseParts);
    return isLoose(node) ? [node] : [];
  }
  const watches = shownNodes.flatMap(looseParts).map((node) => {
    const value = translate(node, scope);
    const { sql, isNeverNull } = value;
    // min() and max() are quicker than DISTINCT, but the last of them chooses the row. min(0) keeps it the first.
    const differs = extremes.size > 0 ? `count(DISTINCT ${sql}) > 1` : `min(${sql}) < max(${sql})`;
    const varies = isNeverNull ? differs : `${differs} OR count(${sql}) NOT IN (0, count(*))`;
    const note = `${shown(value)} varies within a group, and the answer has it from any one row. Add it to GROUP BY, or use an aggregate such as arg_max(${shown(value)}, x).`;
    return scope.findings.watch(varies, note);
  });
  return watches.length > 0 && extremes.size === 0 ? [...watches, "nullif(min(0), 0)"] : watches;
}

/** In `substr(day, 1, 7) AS day … GROUP BY day`, the key is the column. This watches for groups that look alike. */
export function watchShadowedKeys(fields: Field[], keys: Expression[], scope: Scope): Field[] {
  const shadowed = keys.map((key) => {
    const isColumn = key.type === "column" && key.table === undefined && ownFields(scope, key).length > 0;
    return isColumn
      ? fields.find((field) => field.name === key.name && scope.aliases.includes(field) && !field.column)
      : undefined;
  });
  const first = shadowed.find(Boolean);
  if (!first || / OVER /.test(first.sql)) return fields;
  const meant = keys.map((key, index) => (shadowed[index] ?? translate(key, scope)).sql);
  const note = `GROUP BY ${first.name} groups by the table's column, not by ${shown(first)}, so groups repeat. Write GROUP BY ${fields.indexOf(first) + 1}, or choose another alias.`;
  // Not `watched`, which drops its condition once the note is found: without this window, the rows' order may change.
  const watch = scope.findings.watch(`count(*) OVER (PARTITION BY ${meant.join(", ")}) > 1`, note);
  const sql = `coalesce(${watch}, ${first.sql})`;
  return fields.map((field) => (field === first ? { ...field, sql } : field));
}
