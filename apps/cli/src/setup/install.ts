import { existsSync } from "node:fs";
import { messageOf } from "@spindl/contracts";
import { makeLocalFolder } from "@spindl/core";
import {
  CLIENT_NAMES,
  CLIENTS,
  type ClientFile,
  type ClientName,
  clientFolder,
  findClientFiles,
} from "../install/clients.js";
import { backupsFolder } from "../install/files/backup.js";
import { installedHook, takesHook } from "../install/hooks.js";
import { isInNodeVersion, portableLauncher, runningScript } from "../install/launcher.js";
import type { Outcome, Plan } from "../install/plan.js";
import { type InstallChoices, planInstall, planUninstall } from "../install/plans.js";
import { printable, table } from "../table.js";
import { shortPath } from "./short-path.js";

export interface InstallFlags extends InstallChoices {
  client?: ClientName[];
  project?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

type Planner = (file: ClientFile) => Plan;
type FilePlan = Plan & { file: ClientFile; fault?: string };

const WORDS: Record<Outcome["action"], { planned: string; done: string }> = {
  wrap: { planned: "to be wrapped", done: "wrapped" },
  add: { planned: "to be added", done: "added" },
  repair: { planned: "to be pointed at this spindl", done: "pointed at this spindl" },
  upgrade: { planned: "to be upgraded", done: "upgraded" },
  unwrap: { planned: "to be unwrapped", done: "unwrapped" },
  remove: { planned: "to be removed", done: "removed" },
  keep: { planned: "left alone", done: "left alone" },
  warn: { planned: "warning", done: "warning" },
};

/** A fault in one file does not hold up the others. */
function attempt(file: ClientFile, planner: Planner, applying: boolean): FilePlan {
  try {
    const plan = planner(file);
    if (applying) plan.apply?.();
    return { ...plan, file };
  } catch (error) {
    return { file, outcomes: [], fault: messageOf(error) };
  }
}

function report(plans: FilePlan[], tense: "planned" | "done"): void {
  const rows = plans.flatMap(({ file, outcomes }) =>
    outcomes.map(({ server, action, reason, file: path = file.path }, index) => [
      index === 0 ? file.name : "",
      index > 0 && path === (outcomes[index - 1]?.file ?? file.path) ? "" : shortPath(path),
      server,
      [WORDS[action][tense], reason].filter(Boolean).join(": "),
    ]),
  );
  if (rows.length > 0) console.log(`${table([["CLIENT", "FILE", "SERVER", "CHANGE"], ...rows])}\n`);
  for (const { fault } of plans) {
    if (!fault) continue;
    console.error(`spindl: ${printable(fault)} The file was left alone.`);
    process.exitCode = 1;
  }
}

async function isConfirmed(): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new Error("Nothing was changed, as there is no terminal to ask on. Add --yes.");
  const { confirm } = await import("@clack/prompts");
  return (await confirm({ message: "Make these changes?" })) === true;
}

/** With `hooks`, also the file that a client would have, if it has a folder but no servers yet. */
function clientFiles({ client: names, hooks }: InstallFlags): ClientFile[] {
  const files = findClientFiles(names);
  const unmade = (names ?? CLIENT_NAMES)
    .filter(takesHook)
    .filter((name) => hooks && existsSync(clientFolder(name)))
    .filter((name) => !files.some((file) => file.name === name && !file.shared))
    .map((name) => ({
      name,
      client: CLIENTS[name],
      path: CLIENTS[name].userFiles()[0] ?? "",
      shared: false,
    }));
  return [...files, ...unmade];
}

async function wantsHooks(flags: InstallFlags): Promise<boolean | undefined> {
  if (flags.hooks !== undefined || flags.yes || flags.dryRun || !process.stdin.isTTY) return flags.hooks;
  const unhooked = clientFiles({ ...flags, hooks: true }).filter(
    ({ name, shared }) => takesHook(name) && !shared && !installedHook(name),
  );
  if (unhooked.length === 0) return undefined;
  const { confirm } = await import("@clack/prompts");
  const message = `Add a hook to ${namesOf(unhooked)}, for large results of hosted servers and of commands?`;
  return (await confirm({ message, initialValue: false })) === true || undefined;
}

function chosenFiles(flags: InstallFlags, planner: Planner): ClientFile[] {
  const { client, project } = flags;
  const files = clientFiles(flags);
  const unfound = client?.filter((name) => !files.some((file) => file.name === name)) ?? [];
  if (unfound.length > 0) console.log(`Found no configuration of ${unfound.join(", ")}.`);
  else if (files.length === 0) console.log("Found no client's configuration.");
  if (project) return files;
  for (const file of files.filter(({ shared }) => shared)) {
    if (attempt(file, planner, false).apply)
      console.log(`${shortPath(file.path)} changes only with --project.`);
  }
  return files.filter(({ shared }) => !shared);
}

/** Shows the changes, asks, makes them and shows what was done. Gives the files that it changed. */
async function changeFiles(flags: InstallFlags, planner: Planner): Promise<ClientFile[]> {
  const files = chosenFiles(flags, planner);
  if (flags.dryRun || !flags.yes) {
    const plans = files.map((file) => attempt(file, planner, false));
    report(plans, "planned");
    const goesOn = !flags.dryRun && plans.some(({ apply }) => apply) && (await isConfirmed());
    if (!goesOn) return [];
  }
  // Planned again, as a client may have written its file while the question waited.
  const done = files.map((file) => attempt(file, planner, true));
  report(done, "done");
  return done.filter(({ apply }) => apply).map(({ file }) => file);
}

const namesOf = (files: ClientFile[]): string => [...new Set(files.map(({ name }) => name))].join(", ");

export async function install(given: InstallFlags): Promise<void> {
  const flags = { ...given, hooks: await wantsHooks(given) };
  const changed = await changeFiles(flags, (file) => planInstall(file, flags));
  if (changed.length === 0) return console.log("Nothing was changed.");
  // From now on, the commands that read spools turn to the local service.
  makeLocalFolder();
  console.log(
    `Restart ${namesOf(changed)}. \`spindl doctor\` checks all this, and \`spindl uninstall\` undoes it.`,
  );
  console.log(`The files as they were are in ${shortPath(backupsFolder())}.`);
  if (changed.some(({ shared }) => shared)) {
    console.log(
      portableLauncher()
        ? "Everyone who uses the project's files now needs the spindl command."
        : "The project's files now name paths of this machine, as no spindl command is on the PATH.",
    );
  }
  if (/[\\/]_npx[\\/]/.test(runningScript())) {
    console.log(
      "This spindl lies in npx's cache, which npm may clear. Install it globally, and run this again.",
    );
  } else if (isInNodeVersion(runningScript())) {
    console.log(
      "This spindl goes with its version of Node. If you remove that, install spindl again, and run this again.",
    );
  }
}

export async function uninstall(flags: InstallFlags): Promise<void> {
  const changed = await changeFiles(flags, planUninstall);
  console.log(
    changed.length === 0 ? "Nothing was changed." : `Restart ${namesOf(changed)}. Your spools are kept.`,
  );
}
