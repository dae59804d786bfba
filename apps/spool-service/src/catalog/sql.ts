/** A statement, or a part of one, with `?` in the place of each value. */
export interface Sql {
  text: string;
  values: Value[];
}

type Value = string | number | null | Uint8Array;

const isSql = (part: Sql | Value): part is Sql => typeof part === "object" && part !== null && "text" in part;

/** Values become parameters, and nested `Sql` is spliced in. */
export function sql(strings: readonly string[], ...parts: (Sql | Value)[]): Sql {
  const nested = parts.map((part) => (isSql(part) ? part : { text: "?", values: [part] }));
  return {
    text: strings.map((text, index) => text + (nested[index]?.text ?? "")).join(""),
    values: nested.flatMap((part) => part.values),
  };
}

export function commaSeparated(parts: (Sql | Value)[]): Sql {
  return sql(["", ...parts.slice(1).map(() => ", "), ""], ...parts);
}

export type Run = <Row>(statement: Sql) => Promise<Row[]>;

/** What the catalog needs of SQLite or PostgreSQL. */
export interface Database {
  read: Run;
  /** A transaction, durable once it resolves. */
  write<Result>(work: (run: Run) => Promise<Result>): Promise<Result>;
  /** Tells every service on this database, this one too, that a workspace has new events. */
  notify(workspace: string): Promise<void>;
  listen(listener: (workspace: string) => void): void;
  close(): Promise<void>;
}

const ROWS_PER_INSERT = 100;

export async function insertRows(run: Run, into: Sql, rows: Value[][]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const tuples = rows.slice(start, start + ROWS_PER_INSERT).map((row) => sql`(${commaSeparated(row)})`);
    await run(sql`INSERT INTO ${into} VALUES ${commaSeparated(tuples)}`);
  }
}
