import { spelledInSql } from "@spindl/contracts";
import type { ColumnProfile, SpoolDescription } from "@spindl/contracts/client";

export const sqlNameOf = ({ name, sql_name = name }: ColumnProfile): string => spelledInSql(sql_name);

/** A statement to begin with. It has no LIMIT, as its result is paged and an export should have all of it. */
export function firstStatement(spool: SpoolDescription, columns: string[]): string {
  const names = columns.flatMap((column) =>
    spool.profiles.filter(({ name }) => name === column).map(sqlNameOf),
  );
  return `SELECT ${names.join(", ") || "*"}\nFROM ${spool.spool_id}`;
}
