// What `spindl uninstall` does to the text of one client's file.
import type { Client } from "./clients.js";
import type { ConfigText } from "./files/config-text.js";
import type { Path } from "./files/syntax.js";
import type { Outcome } from "./plan.js";
import { unwrapRemote } from "./remote-entry.js";
import { type Installed, type ServerEntry, serverEntries } from "./server-entry.js";

/** Removes a list or an object that is empty now, unless the user had one there. */
function removeIfAdded(config: ConfigText, path: Path, original: ConfigText | undefined): void {
  const isEmpty = Object.keys(config.get(path) ?? {}).length === 0;
  if (isEmpty && original?.get(path) === undefined) config.remove(path);
}

/** Takes out what the installer put in, and keeps the rest. `original` settles what the entry does not tell. */
export function unwrapEntry(entry: ServerEntry, installed: Installed, original?: ConfigText): Outcome {
  const { config } = entry;
  if (installed.kind === "tools") {
    config.remove(entry.path);
    removeIfAdded(config, entry.path.slice(0, -1), original);
  } else if (installed.kind === "remote") {
    unwrapRemote(entry, original);
  } else {
    entry.dropWords(installed.addedWords);
    removeIfAdded(config, entry.argsPath, original);
  }
  return { server: entry.label, action: installed.kind === "tools" ? "remove" : "unwrap" };
}

export function unwrapServers(config: ConfigText, client: Client, original?: ConfigText): Outcome[] {
  return serverEntries(config, client).flatMap((entry) =>
    entry.installed ? unwrapEntry(entry, entry.installed, original) : [],
  );
}
