import { existsSync } from "node:fs";
import { LOCAL_SERVICE, messageOf, readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { localFolder } from "@spindl/contracts/local-service";
import { VERSION } from "@spindl/core/version";
import { checkService } from "../check-service.js";
import { type ClientFile, findClientFiles, isMainFile } from "../install/clients.js";
import { Backup } from "../install/files/backup.js";
import { readConfigFile } from "../install/files/config-file.js";
import { fromSqlWarning } from "../install/from-sql-flag.js";
import { hookObstacle, installedHook, takesHook } from "../install/hooks.js";
import { type ServerEntry, serverEntries, toolsEntryName } from "../install/server-entry.js";
import { argumentRules } from "../install/settings/argument-rules.js";
import { planPermissions } from "../install/settings/permissions.js";
import { settingsOf } from "../install/settings/settings-files.js";
import { installedObstacle, usesSpindl } from "../install/wrap-servers.js";
import { counted, printable, table, withCommas } from "../table.js";
import { checkEntry, type Finding } from "./check-entry.js";
import { checkHook } from "./check-hook.js";
import { shortPath } from "./short-path.js";

/** Servers are started a few at a time, so that none is late for want of a processor. */
const AT_ONCE = 4;

type Row = Finding & { server: string };

async function rowOf(
  entry: ServerEntry,
  file: ClientFile,
  rules: Parameters<typeof installedObstacle>[2],
): Promise<Row> {
  const { installed, label: server } = entry;
  if (!installed) {
    const isByHand = usesSpindl(entry, entry.words ?? []);
    return {
      server,
      state: "skipped",
      detail: isByHand ? "it uses spindl, but `install` did not write it" : "not wrapped",
    };
  }
  const obstacle = installedObstacle(entry, installed, rules);
  if (obstacle) return { server, state: "fault", detail: `${obstacle}. \`spindl install\` unwraps it.` };
  return { server, ...(await checkEntry(entry, installed, file)) };
}

async function examine(file: ClientFile): Promise<Row[]> {
  const { config } = readConfigFile(file.path);
  const entries = serverEntries(config, file.client);
  const { settings, unread } = settingsOf(file, config);
  const rules = { settings, toolsEntry: toolsEntryName(entries) };
  const rows: Row[] = [];
  for (let from = 0; from < entries.length; from += AT_ONCE) {
    rows.push(
      ...(await Promise.all(entries.slice(from, from + AT_ONCE).map((entry) => rowOf(entry, file, rules)))),
    );
  }
  const hook = isMainFile(file) ? installedHook(file.name) : undefined;
  if (hook && takesHook(file.name)) {
    const obstacle = hookObstacle(settings, rules.toolsEntry);
    const finding: Finding = obstacle ? { state: "fault", detail: obstacle } : checkHook(file.name, hook);
    rows.push({ server: "(hook)", ...finding });
  }
  for (const warning of [
    ...planPermissions(file, config, settings, { allow: false, isHooked: hook !== undefined }).outcomes,
    ...unread,
  ]) {
    rows.push({
      server: "",
      state: "warning",
      detail: `${shortPath(warning.file ?? file.path)}: ${warning.reason}`,
    });
  }
  const argumentRule = argumentRules(file, config, settings);
  for (const entry of entries) {
    const detail = fromSqlWarning(entry, argumentRule);
    if (detail) rows.push({ server: entry.label, state: "warning", detail });
  }
  const kinds = entries.flatMap(({ installed }) => installed?.kind ?? []);
  if (kinds.length > 0 && !kinds.includes("tools")) {
    const detail = "the entry is missing, so no tool can query a spool. Run `spindl install` to mend this.";
    rows.push({ server: "spindl", state: "fault", detail });
  }
  return rows;
}

function tableOf(rows: Row[]): string {
  const figures = (some: Row[]): string[] =>
    (["without", "with"] as const).map((side) => {
      const counts = some.flatMap(({ tokens }) => tokens?.[side] ?? []);
      return counts.length > 0 ? withCommas(counts.reduce((sum, count) => sum + count)) : "";
    });
  const lines = rows.map((row) => [row.server, row.state, ...figures([row]), row.detail ?? ""]);
  if (rows.some(({ tokens }) => tokens)) lines.push(["in all", "", ...figures(rows), ""]);
  return table([["SERVER", "STATE", "TOKENS WITHOUT SPINDL", "WITH", ""], ...lines], { numeric: [2, 3] });
}

/** Gives the number of faults. */
async function reportFile(file: ClientFile): Promise<number> {
  console.log(`\n${file.name}: ${shortPath(file.path)}`);
  try {
    const rows = await examine(file);
    console.log(rows.length > 0 ? tableOf(rows) : "It has no servers.");
    return rows.filter(({ state }) => state === "fault").length;
  } catch (error) {
    console.log(`fault: ${printable(messageOf(error))}`);
    return 1;
  }
}

async function reportService(): Promise<number> {
  const settings = readSettings(SPOOLER_SETTINGS, process.env);
  const url = settings.url ?? (existsSync(localFolder()) ? LOCAL_SERVICE : undefined);
  const { ok, line } = url
    ? await checkService(url, settings)
    : { ok: true, line: "service: none is set up" };
  console.log(line);
  return ok ? 0 : 1;
}

export async function doctor(): Promise<void> {
  console.log(`spindl ${VERSION}, on Node ${process.versions.node}`);
  let faults = await reportService();
  // A project's commands are run only if this user wrapped them, as anyone may have written the file.
  const files = findClientFiles().filter(({ shared, path }) => !shared || new Backup(path).exists);
  if (files.length === 0) console.log("Found no client's configuration.");
  for (const file of files) faults += await reportFile(file);
  console.log(`\nFound ${faults === 0 ? "no fault" : counted(faults, "fault")}.`);
  if (faults > 0) process.exitCode = 1;
}
