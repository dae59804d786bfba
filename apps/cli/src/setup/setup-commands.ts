import { type Command, InvalidArgumentError } from "commander";
import { examples } from "../examples.js";
import { CLIENT_NAMES, type ClientName } from "../install/clients.js";

function client(text: string, earlier: ClientName[] = []): ClientName[] {
  const name = CLIENT_NAMES.find((known) => known === text.toLowerCase());
  if (!name) throw new InvalidArgumentError(`The clients are ${CLIENT_NAMES.join(", ")}.`);
  return [...earlier, name];
}

function withFileFlags(command: Command): Command {
  return command
    .option("--client <name>", `only this client; repeatable: ${CLIENT_NAMES.join(", ")}`, client)
    .option("--project", "also change the files of the project in this folder, which others may share")
    .option("--dry-run", "show what would change, and change nothing")
    .option("-y, --yes", "do not ask first");
}

/** The commands that put spindl into the user's MCP clients. */
export function addSetupCommands(program: Command): void {
  withFileFlags(program.command("install"))
    .description("wrap the servers of your MCP clients, and add the spooler tools to each")
    .option("--remote", "also wrap servers that are reached by URL")
    .option("--hooks", "also summarise large results of hosted servers and of commands, through a hook")
    .option("--no-hooks", "remove that hook, and do not offer it")
    .option("--from-sql", "give every server from_sql, even one whose arguments a policy or hook may judge")
    .option("--no-from-sql", "give no server from_sql")
    .option("--no-allow", "add no permission rule for spooler_sql and spooler_read")
    .addHelpText(
      "after",
      examples("spindl install", "spindl install --client cursor --client codex --dry-run"),
    )
    .action(async (flags) => (await import("./install.js")).install(flags));

  withFileFlags(program.command("uninstall"))
    .description("undo that, and keep any edits made since")
    .addHelpText("after", examples("spindl uninstall --yes"))
    .action(async (flags) => (await import("./install.js")).uninstall(flags));

  program
    .command("doctor")
    .description("check the installation, the service and each wrapped server")
    .addHelpText("after", examples("spindl doctor"))
    .action(async () => (await import("./doctor.js")).doctor());
}
