import type { Command } from "commander";
import { withServingFlags } from "./serving-flags.js";
import { type WrapFlags, withWrapFlags } from "./wrap-flags.js";

/** The commands about servers that others wrote. */
export function addUpstreamCommands(program: Command): void {
  withServingFlags(withWrapFlags(program.command("wrap")))
    .description("serve existing MCP servers, prefixed and spooled")
    .action(async (command: string[], flags: WrapFlags) => (await import("./wrap.js")).wrap(command, flags));
}
