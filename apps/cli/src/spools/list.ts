import type { SpoolInfo } from "@spindl/contracts/client";
import { table, terminalWidth, withCommas } from "../table.js";
import { chosenClient, type ServiceFlags } from "./chosen-service.js";
import { type PageFlags, printJson, printNote, printPartNote } from "./print.js";

function age(time: string): string {
  const minutes = Math.max(0, Math.floor((Date.now() - Date.parse(time)) / 60_000));
  if (minutes < 120) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / (24 * 60))} d`;
}

function rowOf(spool: SpoolInfo): string[] {
  const { spool_id, source_server, source_tool, array_path, total_records, created_at, label = "" } = spool;
  return [
    spool_id,
    source_server,
    source_tool,
    array_path,
    withCommas(total_records),
    age(created_at),
    label,
  ];
}

export async function list(words: string[], flags: ServiceFlags & PageFlags): Promise<void> {
  const { limit, offset = 0 } = flags;
  const search = words.join(" ") || undefined;
  const reply = await (await chosenClient(flags)).list({ search, limit, offset });
  if (flags.json) return printJson(reply);
  if (reply.total_spools === 0) return printNote(search ? "No spool matches." : "There are no spools.");
  const header = ["SPOOL", "SERVER", "TOOL", "PATH", "ROWS", "AGE", "LABEL"];
  console.log(table([header, ...reply.spools.map(rowOf)], { numeric: [4, 5], maxWidth: terminalWidth() }));
  printPartNote("spools", offset, reply.spools.length, reply.total_spools);
}
