import { LOCAL_SERVICE, SERVED_CLIENTS } from "@spindl/contracts/clients";
import type { Listing } from "@spindl/tool-kit";
import { type Command, InvalidArgumentError, Option } from "commander";
import { withEntryFlags } from "./entry-flags.js";

export interface ServingFlags {
  transport: "stdio" | "http" | "sse";
  compact?: boolean;
  host?: string;
  port?: number;
  allowedHost?: string[];
  allowedOrigin?: string[];
  allowUnauthenticated?: boolean;
  authToken?: string;
  authTokenFile?: string;
  createAuthToken?: boolean;
  authIssuer?: string;
  authAudience?: string[];
  authJwksUrl?: string;
  authScope?: string[];
  authResource?: string;
}

/** For a flag that may be given more than once. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("A port is a whole number from 0 to 65535.");
}

function host(text: string): string {
  if (text.trim()) return text.replace(/^\[(.*)\]$/, "$1");
  throw new InvalidArgumentError("Give an IP address or a host name.");
}

export function withServingFlags(command: Command): Command {
  const transport = new Option("--transport <name>", "how clients connect");
  const listening = [
    new Option("--host <address>", "where to listen (default: 127.0.0.1)").argParser(host),
    new Option("--port <number>", "0 takes a free one (default: 8000)").argParser(port),
    new Option("--allowed-host <name>", "a host name under which it is reached; repeatable").argParser(
      collect,
    ),
    new Option("--allowed-origin <url>", "a web page that may call it; repeatable").argParser(collect),
    new Option("--allow-unauthenticated", "listen beyond loopback with no auth"),
    new Option(
      "--auth-token <secret>",
      "admit callers with this bearer token (default: SPINDL_AUTH_TOKEN)",
    ).conflicts(["authTokenFile", "authIssuer"]),
    new Option("--auth-token-file <path>", "the same, from a file").conflicts("authIssuer"),
    new Option("--create-auth-token", "make that file, with a random token, if it is missing"),
    new Option("--auth-issuer <url>", "admit callers with a JWT from this issuer"),
    new Option("--auth-audience <value>", "what its aud must hold; repeatable").argParser(collect),
    new Option("--auth-jwks-url <url>", "its keys (default: from the issuer's metadata)"),
    new Option("--auth-scope <scope>", "a scope that the JWT must have; repeatable").argParser(collect),
    new Option("--auth-resource <url>", "this adapter's public URL; needs --auth-issuer"),
  ];
  command.option("--compact", "list fewer built-in tools, and write summaries as plain text");
  const client = new Option("--client <name>", "as --compact, with this client's limits and names for tools");
  command.addOption(client.choices(SERVED_CLIENTS));
  command.option("--from-sql", "let a SQL statement fill a tool's arguments, with one call for each row");
  command.option(
    "--allow-each <pattern>",
    "with --from-sql, these tools write for each row unasked; repeatable",
    collect,
  );
  withEntryFlags(command);
  command.addOption(transport.choices(["stdio", "http", "sse"]).default("stdio"));
  for (const option of listening) command.addOption(option.helpGroup("With --transport http or sse:"));
  return command.hook("preAction", () => {
    const { client, fromSql, allowEach } = command.opts();
    if (client) process.env.SPINDL_CLIENT = client;
    if (fromSql) process.env.SPINDL_FROM_SQL = "true";
    if (allowEach) process.env.SPINDL_ALLOW_EACH = allowEach.join();
    // A private service is of no use where one process stores the results and another has the built-in tools.
    if (command.name() === "mcp" || command.opts().builtIns === false)
      process.env.SPOOLER_URL ||= LOCAL_SERVICE;
    if (command.opts().transport !== "stdio") return;
    const stray = listening.find((option) => command.getOptionValueSource(option.attributeName()) === "cli");
    if (stray) throw new Error(`${stray.long} needs --transport http or --transport sse.`);
  });
}

/** For `run` as well as `wrap`. */
export type OnDemandFlags = Pick<Listing, "onDemand" | "pin">;

export function withOnDemandFlags(command: Command): Command {
  return command
    .option("--on-demand", "list only the built-in tools, through which a model finds and calls the rest")
    .option(
      "--pin <pattern>",
      "with --on-demand, list these tools too, where * is any text; repeatable",
      collect,
    );
}
