// Works out the change to one client's file, which is shown first and made afterwards.
import { dataFolder } from "@spindl/contracts/data-folder";
import type { Client, ClientFile } from "./clients.js";
import { Backup } from "./files/backup.js";
import { type ConfigFile, readConfigFile } from "./files/config-file.js";
import { replaceFile } from "./files/replace-file.js";
import { fullLauncher, portableLauncher } from "./launcher.js";
import { joinPlans, type Outcome, type Plan, withPathInErrors } from "./plan.js";
import { serverEntries, toolsEntryName } from "./server-entry.js";
import { planAdditions, planRemovals } from "./settings/additions.js";
import { planPermissions } from "./settings/permissions.js";
import { settingsOf } from "./settings/settings-files.js";
import { unwrapServers } from "./unwrap-servers.js";
import { wrapServers } from "./wrap-servers.js";

export interface InstallChoices {
  remote?: boolean;
  /** False adds no permission rule. */
  allow?: boolean;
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

export function planInstall(clientFile: ClientFile, { remote, allow = true }: InstallChoices = {}): Plan {
  const { name, client, path, shared } = clientFile;
  const file = readConfigFile(path);
  const backup = new Backup(path);
  const config = file.config.copy();
  const { settings, unread } = settingsOf(clientFile, config);
  const options = {
    ...(shared
      ? { launcher: portableLauncher() ?? fullLauncher() }
      : { launcher: fullLauncher(), dataFolder: dataFolder() }),
    clientName: name,
    toolsEntry: toolsEntryName(serverEntries(config, client)),
    original: backup.read()?.config,
    settings,
    remote,
  };
  const servers: Plan = { outcomes: withPathInErrors(path, () => wrapServers(config, client, options)) };
  if (config.text !== file.config.text) {
    servers.apply = () =>
      withPathInErrors(path, () => {
        const installed = file.encode(config.text);
        backup.save(withoutSpindl(file, client, backup).bytes, installed);
        replaceFile(path, installed);
      });
  }
  if (!serverEntries(config, client).some(({ installed }) => installed)) return servers;
  const permissions = planPermissions(clientFile, config, settings, allow);
  return joinPlans(servers, planNeeds(clientFile), permissions, { outcomes: unread });
}

export function planUninstall({ client, path }: ClientFile): Plan {
  const backup = new Backup(path);
  const undo = (file: ConfigFile): ReturnType<typeof withoutSpindl> =>
    withPathInErrors(path, () => withoutSpindl(file, client, backup));
  const { outcomes } = undo(readConfigFile(path));
  // The file is read anew, as the settings that were added to it go first.
  const apply = (): void => {
    const { bytes } = undo(readConfigFile(path));
    withPathInErrors(path, () => replaceFile(path, bytes));
    backup.discard();
  };
  return joinPlans(planRemovals(path), outcomes.length > 0 ? { outcomes, apply } : { outcomes });
}
