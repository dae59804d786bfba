import { MAX_PAGE_CHARS, MAX_SQL_ROWS } from "@spindl/contracts";
import { maxChars } from "@spindl/core";
import { fitSqlRows } from "../fit/sql-rows.js";
import { EXPLANATION } from "../registry/from-sql.js";
import { fields, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

/** No row takes fewer tokens than `[7],` does. */
const TOKENS_PER_ROW = 2;

export function spoolerSql(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: "spooler_sql",
    description:
      "Run one SQLite SELECT on stored results. Each spool_id is a table, with _row (from 1) and its summary's columns; " +
      `join any. Quote "odd.names". Arrays are JSON (json_each). DuckDB's casts, dates and statistics work. ` +
      "Extra: x REGEXP p, regexp_extract(x,p) (group 1), contains(x,text) (any case), to_number, to_date." +
      (kit.fromSql ? EXPLANATION : ""),
    guide: GUIDES.spooler_sql,
    input: fields({ sql: text, offset: integer(0).optional() }),
    async answer({ sql, offset = 0 }, { context, names, budget }) {
      const service = await kit.store.holdingAllIn(sql, context, "spooler_sql");
      const limit = Math.min(Math.floor(budget.tokens / TOKENS_PER_ROW), MAX_SQL_ROWS);
      const max_chars = Math.min(maxChars(budget), MAX_PAGE_CHARS);
      const answer = await service.sql({ sql, offset, limit, max_chars }, context);
      return fitSqlRows(answer, offset, names, budget);
    },
  });
}
