// Statements made of random expressions, each of a known type. They keep to what both other databases can run.
import fc from "fast-check";

/** `{date}` stands for any expression of that type. The first list has those that need no other. */
const GRAMMAR: Record<string, [string[], string[]]> = {
  integer: [
    ["felt", "7", "(-3)", "length(place)"],
    [
      "({integer} + {integer})",
      "({integer} * 3)",
      "({integer} % 5)",
      "({integer} / 4)",
      "abs({integer})",
      "({date} - {date})",
    ]
      .concat(
        "{real}::int",
        "CAST({real} AS INTEGER)",
        "{boolean}::int",
        "length({text})",
        "coalesce({integer}, 0)",
      )
      .concat(
        "greatest({integer}, {integer})",
        "EXTRACT(DAY FROM {date})::int",
        "EXTRACT(HOUR FROM {time})::int",
      )
      .concat("date_part('dow', {time})::int", "date_part('week', {date})::int", "position('a' IN {text})"),
  ],
  real: [
    ["mag", "2.5::float8"],
    [
      "({real} + {integer})",
      "({real} * {real})",
      "({integer}::float8 / 8)",
      "floor({real})",
      "least({real}, {real})",
    ].concat(
      "({integer}::numeric / 4)::float8",
      "EXTRACT(EPOCH FROM {time} - {time})::float8 / 60",
      "({real} / 2)",
    ),
  ],
  text: [
    ["place", "id", "'Alaska'"],
    [
      "left({text}, {integer}::int)",
      "right({text}, {integer}::int)",
      "upper({text})",
      "({text} || {text})",
      "{integer}::text",
    ]
      .concat(
        "split_part({text}, ' ', 2)",
        "{boolean}::text",
        "CAST({date} AS VARCHAR)",
        "lpad({text}, 9, '*')",
      )
      .concat("CASE WHEN {boolean} THEN {text} ELSE {text} END"),
  ],
  date: [
    ["occurred::date", "CAST(updated AS DATE)", "DATE '2018-01-31'", "'2018-02-04'::date"],
    [
      "{time}::date",
      "({date} + ({integer} % 400)::int)",
      "({date} - 30)",
      "date_trunc('week', {time})::date",
    ].concat(
      "date_trunc('quarter', {date})::date",
      "least({date}, {date})",
      "({date} + INTERVAL '1 month')::date",
    ),
  ],
  time: [
    ["occurred", "updated", "TIMESTAMP '2018-02-04 12:30:00'"],
    [
      "({time} + INTERVAL '90 minutes')",
      "({time} - INTERVAL '1 year 2 days')",
      "date_trunc('hour', {time})",
      "{date}::timestamp",
    ]
      .concat(
        "({date} + INTERVAL '36 hours')",
        "({time} + ({integer} % 100) * INTERVAL '1 second')",
        "greatest({time}, {time})",
      )
      .concat("CASE WHEN {boolean} THEN {time} ELSE {time} END", "date_trunc('day', {time})"),
  ],
  boolean: [
    ["tsunami", "(felt IS NULL)"],
    [
      "({integer} < {real})",
      "({date} = {date})",
      "({time} >= {date})",
      "({time} <= {time})",
      "({time} = {time})",
      "(NOT {boolean})",
    ]
      .concat(
        "({time} > '2018-02-03 06:00')",
        "({date} <= '2018-02-03')",
        "({time} BETWEEN {date} AND {time})",
        "({integer} > '5')",
      )
      .concat(
        "({text} ILIKE '%ca')",
        "({text} LIKE '%al%')",
        "({boolean} OR {boolean})",
        "({boolean} = 'true')",
      )
      .concat("({time} - {time} > INTERVAL '2 hours')", "({date} IN ('2018-02-01', '2018-02-04'))"),
  ],
};

export function generatedStatements(count: number, seed: number): string[] {
  const choices = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: count * 60 });
  const pick = <Item>(items: Item[]): Item => items[(choices.pop() as number) % items.length] as Item;
  function expression(type: string, depth: number): string {
    const [leaves, branches] = GRAMMAR[type];
    return pick(depth === 0 ? leaves : branches).replace(
      /\{(\w+)\}/g,
      (_, inner) => `(${expression(inner, pick([0, depth - 1, depth - 1]))})`,
    );
  }
  return Array.from(
    { length: count },
    () => `SELECT ${expression(pick(Object.keys(GRAMMAR)), 3)} AS x FROM quakes WHERE mag >= 4.8 ORDER BY id`,
  );
}
