// What a hook reads from its client's files. The hook has no settings of its own: it must store results in the service
// that the entry with the spooler tools queries.
import {
  CLIENT_FACTS,
  LOCAL_SERVICE,
  readSettings,
  SPOOLER_SETTINGS,
  type SpoolerSettings,
} from "@spindl/contracts";
import { findClientFiles } from "../install/clients.js";
import { readConfigFile } from "../install/files/config-file.js";
import type { HookedName } from "../install/hooks.js";
import { settingIn } from "../install/marks.js";
import { type ServerEntry, serverEntries } from "../install/server-entry.js";
import { usesSpindl } from "../install/wrap-servers.js";
import { HOOKED_CLIENTS } from "./hooked-clients.js";
import type { SeenResult } from "./seen.js";

export interface Setup {
  settings: SpoolerSettings;
  toolsEntry: string;
  /** The tools take `from_sql`, so a model may want to pass on any result. */
  storesAll: boolean;
  /** The entry and the tool that gave a result. Nothing if spindl gave it. */
  sourceOf(seen: SeenResult): { server: string; tool: string } | undefined;
}

const OUR_TOOL = /(spooler_[a-z]+|describe_tool)$/;

const isOn = (entry: ServerEntry): boolean =>
  entry.get("enabled") !== false && entry.get("disabled") !== true;

/** Copies an entry's settings, such as `--set=SPOOLER_URL=…`, into the environment, to reach the same service. */
function adoptSettings(entry: ServerEntry): void {
  const env = Object.entries(entry.config.get(entry.envPath) ?? {}).map((pair) => pair.join("="));
  for (const word of [...env, ...(entry.words ?? [])]) {
    const { name, value } = settingIn(word.replace(/^--set=/, ""));
    if (name) process.env[name] = value;
  }
  process.env.SPOOLER_URL ||= LOCAL_SERVICE;
}

/** Throws where no result may be replaced. */
export function setupOf(name: HookedName): Setup {
  const files = findClientFiles([name]).map((file) => ({
    ...file,
    config: readConfigFile(file.path).config,
  }));
  const obstacle = HOOKED_CLIENTS[name].obstacle?.(files.map(({ config }) => config.get([])));
  if (obstacle) throw new Error(`It stands aside, as ${obstacle}.`);

  const entriesOf = (some: typeof files): ServerEntry[] =>
    some.flatMap(({ config, client }) => serverEntries(config, client));
  // Anyone may have written a project's file, so it does not choose where results are sent.
  const own = entriesOf(files.filter(({ shared }) => !shared));
  const tools = own.find((entry) => entry.installed?.kind === "tools" && isOn(entry));
  if (!tools)
    throw new Error("It stands aside, as the entry with the spooler tools is missing or turned off.");
  adoptSettings(tools);

  const entries = entriesOf(files);
  const prefixOf = (server: string): string => CLIENT_FACTS[name].toolName(server, "");
  // Where the client's spelling of tools is not known, no name tells its server.
  const longestFirst = entries
    .map((entry) => entry.name)
    .filter(prefixOf)
    .sort((a, b) => b.length - a.length);
  return {
    settings: readSettings(SPOOLER_SETTINGS, process.env),
    toolsEntry: tools.name,
    storesAll: own.some((entry) => entry.installed && entry.flag("--from-sql")),
    sourceOf({ tool, server = longestFirst.find((each) => tool.startsWith(prefixOf(each))) }) {
      if (
        OUR_TOOL.test(tool) ||
        entries.some(
          (entry) => entry.name === server && (entry.installed || usesSpindl(entry, entry.words ?? [])),
        )
      )
        return undefined;
      if (!server || !tool.startsWith(prefixOf(server))) return { server: server ?? name, tool };
      return { server, tool: tool.slice(prefixOf(server).length) };
    },
  };
}
