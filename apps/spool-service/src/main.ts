// The service's branch of the command tree. Each command loads its own code, so that help and mistakes are quick.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { messageOf, ROLES } from "@spindl/contracts";
import { Command, InvalidArgumentError, Option } from "commander";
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

function addServe(program: Command): void {
  const settingsHelp = Object.values(SERVICE_SETTINGS).map(
    ({ variable, meaning }) => `  ${variable.padEnd(29)}${meaning}`,
  );
  program
    .command("serve")
    .description("run a shared spool service and its dashboard")
    .option("--host <host>", "the address to listen on; any but loopback needs a token", host, DEFAULT_HOST)
    .option("--port <port>", "the port to listen on; 0 takes a free one", port, DEFAULT_PORT)
    .addOption(new Option("--private").hideHelp())
    .addOption(new Option("--temporary-folder <path>").hideHelp())
    .addOption(new Option("--local").hideHelp())
    .addHelpText("after", `\nEnvironment:\n${settingsHelp.join("\n")}`)
    .addHelpText("after", "\nExample:\n  spindl serve --port 7700")
    .action(async (options) => (await import("./commands/serve.js")).serve(options));
}

function addToken(program: Command): void {
  const token = program
    .command("token")
    .description("create, list and revoke that service's tokens")
    .addHelpText("after", "\nExample:\n  spindl token list");
  token
    .command("create")
    .description("make a token and print it, this once")
    .requiredOption("--name <name>", "what logs and `revoke` call it", name)
    .addOption(new Option("--role <role>", "what it may do").choices(ROLES).makeOptionMandatory())
    .option("--workspace <workspace>", "whose spools it reaches", name, DEFAULT_WORKSPACE)
    .addHelpText("after", "\nExample:\n  spindl token create --name flights --role write")
    .action(async (grant) => (await import("./commands/token.js")).createToken(grant));
  token
    .command("list")
    .description("list the tokens, without their secrets")
    .addHelpText("after", "\nExample:\n  spindl token list")
    .action(async () => (await import("./commands/token.js")).listTokens());
  token
    .command("revoke")
    .description("revoke a token; a running service refuses it at once")
    .argument("[name]", "the token's name", name)
    .option("--name <name>", "the same, as a flag", name)
    .addHelpText("after", "\nExample:\n  spindl token revoke flights")
    .action(async (given: string | undefined, options: { name?: string }) => {
      const wanted = given ?? options.name ?? program.error("missing required argument 'name'");
      await (await import("./commands/token.js")).revokeToken(wanted);
    });
}

export function addServiceCommands(program: Command): void {
  addServe(program);
  addToken(program);
}

// `node dist/service.js` is the spindl command too. Adapters wait for it to start, so `serve` does not load the other
// commands. Those import this module, so awaiting their import here would never end.
const [, script, command] = process.argv;
if (script && createRequire(import.meta.url).resolve(script) === fileURLToPath(import.meta.url)) {
  if (command === "serve") {
    const program = new Command("spindl");
    addServe(program);
    program.parseAsync().catch((error: unknown) => program.error(`spindl: ${messageOf(error)}`));
  } else void import(new URL("./cli.js", import.meta.url).href);
}
