#!/usr/bin/env node
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Command } from "commander";
import { VERSION } from "../version.js";
import { fail } from "./exit.js";
import { withOnDemandFlags } from "./listing-flags.js";
import { type ServingFlags, withServingFlags } from "./serving-flags.js";
import { addUpstreamCommands } from "./upstream-commands.js";

/** The service's own program reads these from `process.argv`. */
const SERVICE_COMMANDS = {
  serve: "run the shared spool service and its dashboard",
  token: "create, list and revoke the service's tokens",
  export: "write a spool as CSV, JSON Lines or JSON",
};

const program = new Command("spindl")
  .description("Prefixes, on-demand guides and result spooling for MCP servers")
  .version(VERSION)
  .enablePositionalOptions()
  .helpCommand(false)
  .configureOutput({ outputError: (text) => fail(text.replace(/^error: /, "")) });

withServingFlags(withOnDemandFlags(program.command("run")))
  .description("serve the MCPServer that a module exports as default")
  .argument("<module>", "the path of a JavaScript file")
  .action(async (module: string, flags: ServingFlags) => (await import("./run.js")).run(module, flags));

addUpstreamCommands(program);

for (const [name, description] of Object.entries(SERVICE_COMMANDS)) {
  program
    .command(name)
    .description(description)
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(() => import(pathToFileURL(createRequire(import.meta.url).resolve("#service")).href));
}

await program.parseAsync().catch(fail);
