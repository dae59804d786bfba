// The flags with which an entry in a client's file sets spindl up, leaving its `env` to the wrapped server.
import { type Command, InvalidArgumentError, Option } from "commander";
import { HEADER_VARIABLE, INSTALLED_FLAG, settingIn } from "./install/marks.js";

function setVariable(text: string): void {
  const { name, value } = settingIn(text);
  if (!name)
    throw new InvalidArgumentError("Give a setting that begins with SPINDL_ or SPOOLER_, as NAME=VALUE.");
  process.env[name] = value;
}

function addInstalledHeaders(command: Command): void {
  const headers = Object.entries(process.env).flatMap(([name, value]) =>
    name.startsWith(HEADER_VARIABLE) ? [value] : [],
  );
  const { url, header = [] } = command.opts();
  if (url !== undefined) command.setOptionValue("header", [...header, ...headers]);
}

export function withEntryFlags(command: Command): Command {
  return command
    .option("--set <name=value>", "a setting, in place of its environment variable; repeatable", setVariable)
    .addOption(new Option(INSTALLED_FLAG).hideHelp())
    .hook("preAction", () => {
      if (command.opts().installed) addInstalledHeaders(command);
    });
}
