import {
  type Aggregate,
  type AggregateAnswer,
  type aggregateRequest,
  nextOffset,
  type Parsed,
} from "@spindl/contracts";
import type { Table } from "../store/open-result.js";
import { type Cell, fromCell } from "../values/cell.js";
import { type Measure, measureOf } from "./aggregate-functions.js";
import { orderBy } from "./comparable.js";
import type { Operand, Typed } from "./operand.js";
import { checkListedValues, condition } from "./operators.js";
import { queryError, quote, unknownName } from "./query-error.js";
import { Scope } from "./scope.js";
import { combine, selection } from "./selection.js";
import { Statement } from "./statement.js";

export type AggregateRequest = Omit<Parsed<typeof aggregateRequest>, "spool_id">;

const DEFAULT_AGGREGATES: Aggregate[] = [{ function: "count", alias: "total" }];

/**
 * Selects groups g0…, aggregates a0… and the places f0… at which each group first appears. A group whose key
 * is a reading also has s0…, one of the spellings in which that key was sent.
 * An aggregate that expands an array of its own runs over its own rows, so that it does not multiply the others.
 */
function groupsSql(
  statement: Statement,
  request: AggregateRequest,
  groups: Operand[],
  measures: Measure[],
): { sql: string; firsts: string[] } {
  const where = selection(statement, request);
  const grouped = new Set(groups.flatMap(({ arrays }) => arrays));
  const grainOf = ({ operand }: Measure): string =>
    operand?.arrays.findLast((array) => !grouped.has(array)) ?? "";
  const grains = [...new Set(["", ...measures.map(grainOf)])];
  if (grains.length > 1 && measures.some(({ operand }) => !operand)) {
    statement.notes.add(
      "A count without a column does not count the elements that other aggregates expand. Give it their column for that.",
    );
  }
  const { position } = new Scope(statement, groups);
  const keys = groups.map((_, index) => `g${index}`);
  const spelled = groups.flatMap((group, index) => (group.reading ? [{ ...group, index }] : []));
  const groupBy = keys.length > 0 ? ` GROUP BY ${keys.join(",")}` : "";

  const selects = grains.map((grain) => {
    const own = measures.filter((measure) => grainOf(measure) === grain);
    const scope = new Scope(statement, [...groups, ...own.flatMap(({ operand }) => operand ?? [])]);
    const columns = [
      ...groups.map(({ sql }, index) => `${sql} AS g${index}`),
      ...spelled.map(({ index, sql, sent }) => `iif(${sql} IS NULL, NULL, min(${sent})) AS s${index}`),
      ...measures.map(
        (measure, index) => `${own.includes(measure) ? measure.sql : measure.empty} AS a${index}`,
      ),
      ...position.map((place, index) => `min(${place}) AS f${index}`),
    ];
    return `SELECT ${columns.join(",")} FROM ${scope.from} WHERE ${where(scope)}${groupBy}`;
  });
  const firsts = position.map((_, index) => `f${index}`);
  if (selects.length === 1) return { sql: selects[0] as string, firsts };
  const merged = [
    ...keys,
    ...spelled.map(({ index }) => `min(s${index}) AS s${index}`),
    ...measures.map((_, index) => `max(a${index}) AS a${index}`),
    ...firsts.map((first) => `min(${first}) AS ${first}`),
  ];
  return { sql: `SELECT ${merged.join(",")} FROM (${selects.join(" UNION ALL ")})${groupBy}`, firsts };
}

/** The reply's columns. Default names that would repeat get a number, as two percentiles of one column do. */
function outputsOf(groups: Operand[], measures: Measure[], aggregates: Aggregate[]): Map<string, Typed> {
  const outputs = new Map<string, Typed>(
    groups.map(({ name, traits, reading }, index) => [
      name,
      { name, sql: `g${index}`, sent: `${reading ? "s" : "g"}${index}`, traits, reading },
    ]),
  );
  measures.forEach(({ name: wanted, traits, unpack }, index) => {
    if (outputs.has(wanted) && aggregates[index]?.alias) {
      throw queryError(
        `Two columns of the reply are named ${quote(wanted)}.`,
        "Give each aggregate an alias of its own.",
      );
    }
    let name = wanted;
    for (let copy = 2; outputs.has(name); copy++) name = `${wanted}_${copy}`;
    const column = `a${index}`;
    outputs.set(name, { name, sql: column, sent: column, traits, ...unpack?.(column) });
  });
  return outputs;
}

export function aggregate(table: Table, request: AggregateRequest): AggregateAnswer {
  const { having, limit, offset } = request;
  checkListedValues([...request.filters, ...having]);
  const statement = new Statement(table);
  const groups = [...new Set(request.group_by)].map((name) => statement.operand(name));
  const asked = request.aggregates.length > 0 ? request.aggregates : DEFAULT_AGGREGATES;
  const measures = asked.map((each) => measureOf(statement, each));
  const outputs = outputsOf(groups, measures, request.aggregates);
  const columns = [...outputs.keys()];
  const output = (what: string, name: string): Typed => {
    const found = outputs.get(name);
    if (!found) throw unknownName(what, name, columns);
    return found;
  };

  const { sql, firsts } = groupsSql(statement, request, groups, measures);
  const kept = having.map((filter) => condition(filter, output("having column", filter.column), statement));
  const from = `(${sql}) WHERE ${combine(kept, "AND")}`;
  const sort = output("sort key", request.sort_by ?? (columns[groups.length] as string));
  if (request.sort_by) statement.orders(sort);
  const selected = [...outputs.values()].map((each) => each.sent).join(",");
  const order = `${orderBy(sort, request.sort_order)}, ${firsts.join(",")}, ${selected}`;
  const rows = statement.rows(
    `WITH found AS MATERIALIZED (SELECT * FROM ${from})
     SELECT ${selected}, (SELECT count(*) FROM found) FROM found ORDER BY ${order} LIMIT ${limit} OFFSET ${offset}`,
  );
  const total = (rows[0]?.at(-1) as number | undefined) ?? (offset > 0 ? statement.count(from) : 0);
  return {
    columns,
    results: rows.map((row) =>
      Object.fromEntries(columns.map((name, index) => [name, fromCell(row[index] as Cell)])),
    ),
    total_groups: total,
    next_offset: nextOffset(offset, rows.length, total),
    notes: [...statement.notes],
  };
}
