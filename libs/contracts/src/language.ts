// The query language's vocabulary. Schemas, guides and error messages are made from these tables.

export interface OperatorDefinition {
  /** What a filter's `value` must be. */
  takes: "value" | "text" | "list" | "pair" | "nothing";
  /** Other spellings that models send. */
  aliases: readonly string[];
  meaning: string;
}

export const OPERATORS = {
  eq: { takes: "value", aliases: ["=", "==", "equals"], meaning: "equals" },
  neq: { takes: "value", aliases: ["!=", "<>", "ne"], meaning: "is not null and differs" },
  gt: { takes: "value", aliases: [">"], meaning: "is greater than" },
  gte: { takes: "value", aliases: [">=", "ge"], meaning: "is at least" },
  lt: { takes: "value", aliases: ["<"], meaning: "is less than" },
  lte: { takes: "value", aliases: ["<=", "le"], meaning: "is at most" },
  like: {
    takes: "text",
    aliases: ["ilike"],
    meaning: "matches a SQL pattern with % and _, ignoring ASCII case",
  },
  not_like: { takes: "text", aliases: [], meaning: "is not null and does not match the pattern" },
  in: { takes: "list", aliases: [], meaning: "equals one of a list" },
  not_in: { takes: "list", aliases: ["nin"], meaning: "is not null and equals none of a list" },
  between: { takes: "pair", aliases: [], meaning: "lies within [low, high], ends included" },
  contains: { takes: "text", aliases: ["includes"], meaning: "holds the literal text, ignoring case" },
  starts_with: {
    takes: "text",
    aliases: ["startswith"],
    meaning: "begins with the literal text, ignoring case",
  },
  is_null: { takes: "nothing", aliases: [], meaning: "is null or absent" },
  is_not_null: { takes: "nothing", aliases: ["not_null"], meaning: "has a value" },
} as const satisfies Record<string, OperatorDefinition>;

export const AGGREGATE_FUNCTIONS = {
  count: { aliases: [], meaning: "rows, or with a column its values that are not null" },
  countdistinct: { aliases: ["count_distinct"], meaning: "different values, nulls aside" },
  sum: { aliases: [], meaning: "total of the numbers" },
  avg: { aliases: ["mean", "average"], meaning: "mean of the numbers" },
  min: { aliases: [], meaning: "smallest number, or first text where there are no numbers" },
  max: { aliases: [], meaning: "largest number, or last text where there are no numbers" },
  median: { aliases: [], meaning: "middle number, or the mean of the middle two" },
  stddev: { aliases: ["stdev"], meaning: "sample standard deviation" },
  percentile: { aliases: [], meaning: "the number at p (0 to 100), interpolated between neighbours" },
} as const satisfies Record<string, { aliases: readonly string[]; meaning: string }>;

export const COLUMN_FUNCTIONS = {
  length: { meaning: "elements of an array, keys of an object or characters of a text" },
  lower: { meaning: "text in lower case" },
  year: { meaning: "the year as a number, such as 2024" },
  month: { meaning: "the month, 1 to 12" },
  date: { meaning: 'the day, such as "2024-03-09"' },
  hour: { meaning: "the hour of the day, 0 to 23" },
} as const satisfies Record<string, { meaning: string }>;

export const FILE_FORMATS = ["csv", "jsonl", "json", "xlsx"] as const;

export type FileFormat = (typeof FILE_FORMATS)[number];
export type Operator = keyof typeof OPERATORS;
export type AggregateFunction = keyof typeof AGGREGATE_FUNCTIONS;
export type ColumnFunction = keyof typeof COLUMN_FUNCTIONS;

/** Every record's position, from 1. */
export const ROW_COLUMN = "_row";
