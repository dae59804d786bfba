// Works out the change to one client's file, which is shown first and made afterwards.
import { existsSync } from "node:fs";
import { dataFolder } from "@spindl/contracts/data-folder";
import { type Client, type ClientFile, isMainFile } from "./clients.js";
import { Backup } from "./files/backup.js";
import { type ConfigFile, readConfigFile } from "./files/config-file.js";
import { replaceFile } from "./files/replace-file.js";
import { hookObstacle, installedHook, planHook, planHookRemoval, takesHook } from "./hooks.js";
import { fullLauncher, portableLauncher } from "./launcher.js";
import { joinPlans, type Outcome, type Plan, withPathInErrors } from "./plan.js";
import { serverEntries, toolsEntryName } from "./server-entry.js";
import { planAdditions, planRemovals } from "./settings/additions.js";
import { argumentRules } from "./settings/argument-rules.js";
import { planPermissions } from "./settings/permissions.js";
import { type Settings, settingsOf } from "./settings/settings-files.js";
import { unwrapServers } from "./unwrap-servers.js";
import { wrapServers } from "./wrap-servers.js";

export interface InstallChoices {
  remote?: boolean;
  /** False adds no permission rule. */
  allow?: boolean;
  /** True adds the hook, and false removes it. Otherwise one that is there stays. */
  hooks?: boolean;
  /** Unless given, a server gets `from_sql` where no rule of the client may judge its arguments. */
  fromSql?: boolean;
}

/** The backup itself if the file has had no edits, and else the file with each of spindl's changes undone. */
function withoutSpindl(
  file: ConfigFile,
  client: Client,
  backup: Backup,
): { bytes: Buffer; outcomes: Outcome[] } {
  const original = backup.read();
  const config = file.config.copy();
  const outcomes = unwrapServers(config, client, original?.config);
  const bytes = original && backup.wasMadeFor(file.bytes) ? original.bytes : file.encode(config.text);
  return { bytes, outcomes };
}

function planNeeds({ client, path }: ClientFile): Plan {
  const additions = client.needs?.map(({ member, value, why }) => ({
    file: path,
    label: `${member} = ${value}, ${why}`,
    path: [member],
    value,
  }));
  return planAdditions(path, additions ?? []);
}

/** The change to a client's hook, and whether it has one afterwards. */
function hookChange(
  file: ClientFile,
  wanted: boolean | undefined,
  settings: Settings[],
  toolsEntry: string,
): Plan & { isHooked: boolean } {
  const { name } = file;
  if (!takesHook(name) || !isMainFile(file)) return { outcomes: [], isHooked: false };
  if (!(wanted ?? installedHook(name))) return { ...planHookRemoval(name), isHooked: false };
  const obstacle = hookObstacle(settings, toolsEntry);
  if (!obstacle) return { ...planHook(name), isHooked: true };
  const warning: Outcome = { server: "", action: "warn", reason: `it gets no hook, as ${obstacle}` };
  return { ...joinPlans(planHookRemoval(name), { outcomes: [warning] }), isHooked: false };
}

export function planInstall(
  clientFile: ClientFile,
  { remote, allow = true, hooks, fromSql }: InstallChoices = {},
): Plan {
  const { name, client, path, shared } = clientFile;
  // A client with no servers may have no file yet, and still take a hook.
  const backup = existsSync(path) ? new Backup(path) : undefined;
  const file = readConfigFile(path, { orNew: !backup });
  const config = file.config.copy();
  const { settings, unread } = settingsOf(clientFile, config);
  const toolsEntry = toolsEntryName(serverEntries(config, client));
  const { isHooked, ...hook } = hookChange(clientFile, hooks, settings, toolsEntry);
  const options = {
    ...(shared
      ? { launcher: portableLauncher() ?? fullLauncher() }
      : { launcher: fullLauncher(), dataFolder: dataFolder() }),
    clientName: name,
    toolsEntry,
    isHooked,
    original: backup?.read()?.config,
    settings,
    remote,
    fromSql,
    argumentRule: argumentRules(clientFile, config, settings),
  };
  const servers: Plan = { outcomes: withPathInErrors(path, () => wrapServers(config, client, options)) };
  if (!backup && isHooked) {
    const place = [client.list, toolsEntry];
    const entry = { file: path, label: `the entry "${toolsEntry}"`, path: place, value: config.get(place) };
    servers.apply = planAdditions(path, [entry]).apply;
  } else if (backup && config.text !== file.config.text) {
    servers.apply = () =>
      withPathInErrors(path, () => {
        const installed = file.encode(config.text);
        backup.save(withoutSpindl(file, client, backup).bytes, installed);
        replaceFile(path, installed);
      });
  }
  if (!serverEntries(config, client).some(({ installed }) => installed)) return joinPlans(servers, hook);
  const permissions = planPermissions(clientFile, config, settings, { allow, isHooked });
  return joinPlans(servers, planNeeds(clientFile), hook, permissions, { outcomes: unread });
}

export function planUninstall(clientFile: ClientFile): Plan {
  const { name, client, path } = clientFile;
  const backup = new Backup(path);
  const undo = (file: ConfigFile): ReturnType<typeof withoutSpindl> =>
    withPathInErrors(path, () => withoutSpindl(file, client, backup));
  const { outcomes } = undo(readConfigFile(path));
  // The file is read anew, as the settings that were added to it go first.
  const apply = (): void => {
    if (!existsSync(path)) return;
    const { bytes } = undo(readConfigFile(path));
    withPathInErrors(path, () => replaceFile(path, bytes));
    backup.discard();
  };
  const hook = isMainFile(clientFile) ? [planHookRemoval(name)] : [];
  return joinPlans(...hook, planRemovals(path), outcomes.length > 0 ? { outcomes, apply } : { outcomes });
}
