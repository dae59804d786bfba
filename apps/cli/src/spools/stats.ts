import { counted, table, terminalWidth, withCommas } from "../table.js";
import { chosenClient, type ServiceFlags } from "./chosen-service.js";
import { byteSize, printJson } from "./print.js";

const BASELINE =
  "Savings are an estimate, measured against giving the model every spooled result whole.\n" +
  "A client that cuts large results, or saves them to a file, would have spent less than that.";

export async function stats(flags: ServiceFlags & { hours: number; json?: boolean }): Promise<void> {
  const usage = await (await chosenClient(flags)).usage({ hours: flags.hours });
  if (flags.json) return printJson(usage);
  const total = (figure: "spools" | "queries"): string =>
    withCommas(usage.by_hour.reduce((sum, hour) => sum + hour[figure], 0));
  const recent = [
    ["Spools made", total("spools")],
    ["Queries", total("queries")],
    ["Tokens saved", withCommas(usage.tokens_saved)],
  ];
  console.log(
    `In the last ${counted(flags.hours, "hour")}:\n${table(recent, { numeric: [1] })}\n\n${BASELINE}\n`,
  );

  const quota = usage.quota_bytes === null ? "" : ` of ${byteSize(usage.quota_bytes)}`;
  console.log(`Stored now: ${counted(usage.total_spools, "spool")}, ${byteSize(usage.bytes)}${quota}.`);
  const rows = usage.by_tool.map(({ source_server, source_tool, spools, records, bytes }) => [
    ...[source_server, source_tool],
    ...[withCommas(spools), withCommas(records), byteSize(bytes)],
  ]);
  const header = ["SERVER", "TOOL", "SPOOLS", "ROWS", "SIZE"];
  if (rows.length > 0)
    console.log(table([header, ...rows], { numeric: [2, 3, 4], maxWidth: terminalWidth() }));
}
