// The forms that a question takes: the calls that answer it, and plain code to compare them with.
import type { DataSet } from "../data-sets.js";

type Cells = Record<string, unknown>;

export interface Reply {
  results: Cells[];
  distinct_values: Cells[];
  total_distinct: number;
  total_groups: number;
  text: string;
}

/** Calls a spooler tool, by its bare name, on the data set's largest spool. */
export type Ask = (tool: string, args: Cells) => Promise<Reply>;
export type Answer = (ask: Ask) => Promise<unknown>;

export interface Question {
  dataSet: DataSet;
  text: string;
  /** Makes one or two calls. */
  answer: Answer;
  /** The same answer by plain code over the original. */
  expected(): unknown;
}

export function about<Item>(
  dataSet: DataSet<Item>,
  ...forms: [string, Answer, (records: Item[]) => unknown][]
): Question[] {
  return forms.map(([text, answer, plain]) => ({
    dataSet,
    text,
    answer,
    expected: () => plain(dataSet.records()),
  }));
}

export const where = (column: string, operator: string, value?: unknown) => ({ column, operator, value });
export const desc = (sort_by: string, page_size: number) => ({ sort_by, sort_order: "desc", page_size });
export const of = (name: string, column?: string, more?: Cells) => ({ function: name, column, ...more });

/** The rows of a query, each as the list of its cells. */
export const rows =
  (columns: string[], args: Cells): Answer =>
  async (ask) =>
    (await ask("spooler_query", { columns, ...args })).results.map((row) =>
      columns.map((column) => row[column]),
    );

export const groups =
  (args: Cells): Answer =>
  async (ask) =>
    (await ask("spooler_aggregate", args)).results.map(Object.values);

export const figure =
  (aggregate: Cells, ...filters: Cells[]): Answer =>
  async (ask) =>
    Object.values((await ask("spooler_aggregate", { aggregates: [aggregate], filters })).results[0] ?? {})[0];

export const count = (...filters: Cells[]) => figure(of("count"), ...filters);

export const commonest =
  (column: string, limit: number, ...filters: Cells[]): Answer =>
  async (ask) =>
    (await ask("spooler_distinct", { column, limit, filters })).distinct_values.map(Object.values);

export const numbers = (values: unknown[]) => values.filter((value) => typeof value === "number");
export const sum = (values: unknown[]) => numbers(values).reduce((total, value) => total + value, 0);
export const mean = (values: unknown[]) => sum(values) / numbers(values).length;
export const countOf = <Item>(items: Item[], test: (item: Item) => unknown) => items.filter(test).length;

export function percentile(values: unknown[], p: number) {
  const sorted = numbers(values).sort((a, b) => a - b);
  const at = ((sorted.length - 1) * p) / 100;
  const [low, high] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]] as [number, number];
  return low + (high - low) * (at % 1);
}

export function top<Item>(items: Item[], size: number, by: (item: Item) => number | null) {
  return items.toSorted((a, b) => (by(b) ?? -Infinity) - (by(a) ?? -Infinity) || 0).slice(0, size);
}

/** The groups with the largest measure, which is their size unless given. */
export function topGroups<Item>(
  items: Item[],
  size: number,
  keyOf: (item: Item) => unknown,
  measure = (group: Item[]) => group.length,
) {
  const byKey = new Map<unknown, Item[]>();
  for (const item of items) {
    const group = byKey.get(keyOf(item)) ?? [];
    byKey.set(keyOf(item), group);
    group.push(item);
  }
  const measured = Array.from(byKey, ([key, group]) => [key, measure(group)] as const);
  return top(measured, size, ([, value]) => value);
}

/** Sums of fractions differ in their last digits with the order of adding. Whole numbers are left exact. */
export function comparable(answer: unknown): unknown {
  if (Array.isArray(answer)) return answer.map(comparable);
  return typeof answer === "number" && !Number.isInteger(answer) ? Number(answer.toPrecision(11)) : answer;
}
