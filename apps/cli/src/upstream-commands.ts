import { startChild } from "@spindl/mcp-server/wrap/child";
import { greetAhead } from "@spindl/mcp-server/wrap/greeting";
import type { CommandTarget } from "@spindl/mcp-server/wrap/upstream-spec";
import { type Command, Option } from "commander";
import { examples } from "./examples.js";
import type { LoginFlags } from "./login.js";
import { collect, withServingFlags } from "./serving-flags.js";
import { type WrapFlags, withWrapFlags } from "./wrap-flags.js";

const WRAP_EXAMPLES = `
Examples:
  spindl wrap --prefix fs -- npx -y @modelcontextprotocol/server-filesystem ~/data
  spindl wrap --prefix crm --url https://crm.example.com/mcp
  spindl wrap --config servers.json --check`;

const LOGIN_EXAMPLES = `
Examples:
  spindl login https://crm.example.com/mcp
  spindl login https://crm.example.com/mcp --no-browser --scope "read write"
  spindl login https://crm.example.com/mcp --client-credentials --client-id reports --client-secret "$SECRET"`;

/**
 * The upstream starts and is greeted first, and the adapter loads meanwhile. Some clients wait only briefly for a
 * server. Resolves once the client has sent something, or has gone.
 */
async function startAhead(target: CommandTarget | undefined, { protocol }: WrapFlags): Promise<void> {
  try {
    if (target) target.started = [startChild(target)];
  } catch {
    // The upstream's first connection tries again, and reports why it cannot start.
  }
  await new Promise((resolve) => process.stdin.once("readable", resolve));
  const [unclaimed] = target?.started ?? [];
  if (unclaimed && protocol !== "modern") greetAhead(unclaimed, process.stdin);
}

async function startWrap([command, ...args]: string[], flags: WrapFlags): Promise<void> {
  const { url, config, header = [], prefix, keepNames, transport } = flags;
  if ([command, url, config].filter((given) => given !== undefined).length !== 1) {
    throw new Error("wrap needs exactly one of: -- COMMAND…, --url URL, --config FILE.");
  }
  if (header.length > 0 && url === undefined) throw new Error("--header needs --url.");
  if (config === undefined && prefix === undefined && !keepNames)
    throw new Error("wrap needs --prefix NAME, or --keep-names.");
  if (command === "") throw new Error("The command after -- is empty.");
  const target: CommandTarget | undefined = command ? { command, args } : undefined;
  const heard = transport === "stdio" && !flags.check ? startAhead(target, flags) : undefined;
  await (await import("./wrap.js")).wrap(target, flags, heard);
}

/** The commands about servers that others wrote. */
export function addUpstreamCommands(program: Command): void {
  withServingFlags(withWrapFlags(program.command("wrap")))
    .description("serve existing MCP servers, prefixed and spooled")
    .addHelpText("after", WRAP_EXAMPLES)
    .action(startWrap);

  program
    .command("login")
    .description("sign in to a hosted MCP server with OAuth")
    .argument("<url>", "the server's address, as given to wrap --url")
    .option(
      "--client-id <id>",
      "a client that you registered, or the address of a client ID metadata document",
    )
    .addOption(new Option("--client-secret <secret>", "that client's secret").env("SPINDL_CLIENT_SECRET"))
    .option("--client-credentials", "sign in as that client itself, with no person and no browser")
    .option("--scope <scopes>", "ask for these, in place of what the server names; repeatable", collect)
    .option("--redirect-uri <url>", "the loopback address that your client was registered with")
    .option("--no-resource", "send no resource parameter, for an issuer that refuses it")
    .option("--assume-pkce", "go on although the issuer does not say that it supports PKCE")
    .option("--no-browser", "print the address to visit on standard output")
    .addHelpText("after", LOGIN_EXAMPLES)
    .action(async (url: string, flags: LoginFlags) => (await import("./login.js")).runLogin(url, flags));

  program
    .command("logout")
    .description("revoke and delete the sign-in to a hosted MCP server")
    .argument("<url>", "the server's address")
    .addHelpText("after", examples("spindl logout https://crm.example.com/mcp"))
    .action(async (url: string) => (await import("./login.js")).runLogout(url));
}
