// The service's commands. Each loads its own code, so that help and mistakes are quick.
import { isJsonObject, type JsonObject, messageOf, parseJson, ROLES } from "@spindl/contracts";
import { Command, InvalidArgumentError, Option } from "commander";
import { FORMATS } from "./engine/export/formats.js";
import { DEFAULT_HOST, DEFAULT_PORT, DEFAULT_WORKSPACE, SERVICE_SETTINGS } from "./settings.js";

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

function host(text: string): string {
  if (/^[\w.:%[\]-]+$/.test(text)) return text.replace(/^\[(.*)\]$/, "$1");
  throw new InvalidArgumentError("Give an IP address or a host name.");
}

function name(text: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_ .:@/-]{0,99}$/u.test(text)) return text;
  throw new InvalidArgumentError("Use up to 100 letters, digits, spaces and the marks _ . : @ / -.");
}

function jsonObject(text: string): JsonObject {
  try {
    const value = parseJson(text);
    if (isJsonObject(value)) return value;
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  throw new InvalidArgumentError("Give a JSON object.");
}

const oneLine = (text: string): string =>
  `spindl: ${text
    .replace(/^error: /, "")
    .trim()
    .replace(/\s*\n\s*/g, " ")}\n`;

const program = new Command("spindl").configureOutput({ outputError: (text, write) => write(oneLine(text)) });

const settingsHelp = Object.values(SERVICE_SETTINGS).map(
  ({ variable, meaning }) => `  ${variable.padEnd(29)}${meaning}`,
);
program
  .command("serve")
  .description("Run the spool service")
  .option("--host <host>", "the address to listen on; any but loopback needs a token", host, DEFAULT_HOST)
  .option("--port <port>", "the port to listen on; 0 takes a free one", port, DEFAULT_PORT)
  .addOption(new Option("--private").hideHelp())
  .addOption(new Option("--temporary-folder <path>").hideHelp())
  .addHelpText("after", `\nEnvironment:\n${settingsHelp.join("\n")}`)
  .action(async (options) => (await import("./commands/serve.js")).serve(options));

const token = program.command("token").description("Manage the spool service's tokens");
token
  .command("create")
  .description("Make a token and print it, this once")
  .requiredOption("--name <name>", "what logs and `revoke` call it", name)
  .addOption(new Option("--role <role>", "what it may do").choices(ROLES).makeOptionMandatory())
  .option("--workspace <workspace>", "whose spools it reaches", name, DEFAULT_WORKSPACE)
  .action(async (grant) => (await import("./commands/token.js")).createToken(grant));
token
  .command("list")
  .description("List the tokens, without their secrets")
  .action(async () => (await import("./commands/token.js")).listTokens());
token
  .command("revoke")
  .description("Revoke a token; a running service refuses it at once")
  .argument("[name]", "the token's name", name)
  .option("--name <name>", "the same, as a flag", name)
  .action(async (given: string | undefined, options: { name?: string }) => {
    const wanted = given ?? options.name ?? program.error("missing required argument 'name'");
    await (await import("./commands/token.js")).revokeToken(wanted);
  });

program
  .command("export")
  .description("Write a spool, or a query on it, as CSV, JSON Lines or JSON")
  .argument("<spool_id>")
  .option("-o, --output <file>", "the file to write (default: standard output)")
  .addOption(
    new Option("--format <format>", "default: by the file's name, or csv").choices(Object.keys(FORMATS)),
  )
  .option(
    "--query <json>",
    "columns, filters, match, search, search_columns, sort_by and sort_order",
    jsonObject,
  )
  .option("--url <url>", `the service (default: SPOOLER_URL, or http://${DEFAULT_HOST}:${DEFAULT_PORT})`)
  .option("--all-owners", "reach a spool of any owner; needs an admin token")
  .action(async (spoolId, options) => (await import("./commands/export.js")).exportCommand(spoolId, options));

await program.parseAsync().catch((error: unknown) => program.error(messageOf(error)));
