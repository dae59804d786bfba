#!/usr/bin/env node
// The command tree. Each command loads its own code when it runs, so that a server starts quickly.
import { pathToFileURL } from "node:url";
import { serviceProgram } from "@spindl/core/service-program";
import { VERSION } from "@spindl/core/version";
import { Command } from "commander";
import { examples } from "./examples.js";
import { fail } from "./exit.js";
import { type ServingFlags, withOnDemandFlags, withServingFlags } from "./serving-flags.js";
import { addUpstreamCommands } from "./upstream-commands.js";

const program = new Command("spindl")
  .description("Keeps large MCP results out of a model's context, and lets the model query them with SQL")
  .version(VERSION)
  .addHelpText("after", examples("spindl install", "spindl open", "spindl help sql"))
  .enablePositionalOptions()
  .configureOutput({ outputError: (text) => fail(text.replace(/^error: /, "")) });

// A client is waiting for `wrap`, which starts its upstream before it loads anything large.
if (process.argv[2] !== "wrap") {
  (await import("./setup/setup-commands.js")).addSetupCommands(program.commandsGroup("Set up:"));
  (await import("./spools/spool-commands.js")).addSpoolCommands(program.commandsGroup("Use spools:"));
}
addUpstreamCommands(program.commandsGroup("Serve tools:"));

withServingFlags(withOnDemandFlags(program.command("run")))
  .description("serve the MCPServer that a module exports as default")
  .argument("<module>", "the path of a JavaScript file")
  .addHelpText("after", examples("spindl run server.mjs --transport http"))
  .action(async (module: string, flags: ServingFlags) => (await import("./run.js")).run(module, flags));

withServingFlags(program.command("mcp"))
  .description("serve the spooler tools alone, under their bare names")
  .option("--check", "print their tokens and the service's state, then exit")
  .addHelpText("after", examples("spindl mcp --compact"))
  .action(async (flags: ServingFlags) => (await import("./mcp.js")).mcp(flags));

// The service's branch of the tree is in its own bundle, which the commands above have no need to load.
if (!program.commands.some((command) => command.name() === process.argv[2])) {
  const service: { addServiceCommands(program: Command): void } = await import(
    pathToFileURL(serviceProgram()).href
  );
  service.addServiceCommands(program.commandsGroup("Share spools:"));
}

program.commandsGroup("Help:").helpCommand("help [command]", "show a command's flags, with examples");
await program.parseAsync().catch(fail);
