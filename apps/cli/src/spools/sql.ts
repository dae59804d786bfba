import { isJsonNumber, type JsonValue, stringifyJson } from "@spindl/contracts";
import { table, terminalWidth } from "../table.js";
import { askHolder, type ServiceFlags } from "./chosen-service.js";
import { type PageFlags, printCaveats, printJson, printPartNote } from "./print.js";

function cellOf(value: JsonValue): string {
  if (value === null) return "NULL";
  return typeof value === "string" ? value : stringifyJson(value);
}

export async function sql(statement: string, flags: ServiceFlags & PageFlags): Promise<void> {
  const { limit, offset = 0 } = flags;
  const answer = await askHolder(flags, (client) => client.sql({ sql: statement, limit, offset }));
  if (flags.json) return printJson(answer);
  const { columns, rows, total_rows } = answer;
  const numeric = [...columns.keys()].filter((column) => rows.some((row) => isJsonNumber(row[column])));
  console.log(
    table([columns, ...rows.map((row) => row.map(cellOf))], { numeric, maxWidth: terminalWidth() }),
  );
  printCaveats(answer);
  printPartNote("rows", offset, rows.length, total_rows);
}
