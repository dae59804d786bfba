// Works out the change to one client's file, which is shown first and made afterwards.
import { messageOf } from "@spindl/contracts";
import { dataFolder } from "@spindl/contracts/data-folder";
import type { Client, ClientFile } from "./clients.js";
import { Backup } from "./files/backup.js";
import { type ConfigFile, readConfigFile } from "./files/config-file.js";
import { replaceFile } from "./files/replace-file.js";
import { fullLauncher, portableLauncher } from "./launcher.js";
import { unwrapServers } from "./unwrap-servers.js";
import { type Outcome, wrapServers } from "./wrap-servers.js";

export interface Plan {
  outcomes: Outcome[];
  /** Absent where nothing changes. */
  apply?(): void;
}

function withPathInErrors<Value>(path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw new Error(`${path}: ${messageOf(error).split("\n").at(-1)}.`);
  }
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

export function planInstall({ client, path, shared }: ClientFile, remote?: boolean): Plan {
  const file = readConfigFile(path);
  const config = file.config.copy();
  const options = shared
    ? { launcher: portableLauncher() ?? fullLauncher(), remote }
    : { launcher: fullLauncher(), dataFolder: dataFolder(), remote };
  const outcomes = withPathInErrors(path, () => wrapServers(config, client, options));
  if (config.text === file.config.text) return { outcomes };
  const apply = (): void => {
    const backup = new Backup(path);
    const installed = file.encode(config.text);
    backup.save(withoutSpindl(file, client, backup).bytes, installed);
    replaceFile(path, installed);
  };
  return { outcomes, apply: () => withPathInErrors(path, apply) };
}

export function planUninstall({ client, path }: ClientFile): Plan {
  const file = readConfigFile(path);
  const backup = new Backup(path);
  const { bytes, outcomes } = withPathInErrors(path, () => withoutSpindl(file, client, backup));
  if (outcomes.length === 0) return { outcomes };
  const apply = (): void => {
    replaceFile(path, bytes);
    backup.discard();
  };
  return { outcomes, apply: () => withPathInErrors(path, apply) };
}
