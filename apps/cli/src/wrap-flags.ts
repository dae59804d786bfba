import { type Command, InvalidArgumentError, Option } from "commander";
import { collect, type OnDemandFlags, type ServingFlags, withOnDemandFlags } from "./serving-flags.js";

export interface WrapFlags extends ServingFlags, OnDemandFlags {
  prefix?: string;
  url?: string;
  header?: string[];
  config?: string;
  include?: string[];
  exclude?: string[];
  approve?: string[];
  whole?: string[];
  pages?: string[];
  protocol?: "legacy" | "modern";
  keepNames?: boolean;
  lean?: boolean;
  builtIns: boolean;
  check?: boolean;
  startTimeout: number;
  maxConnections: number;
}

function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= 86_400) return Number(text);
  throw new InvalidArgumentError("Give a number of seconds, up to 86400.");
}

function count(text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 0 to 9999.");
}

export function withWrapFlags(command: Command): Command {
  command
    .usage("[options] (-- COMMAND… | --url URL | --config FILE)")
    .argument("[command...]", "starts a stdio server")
    .passThroughOptions()
    .option(
      "--prefix <name>",
      "goes before tool names; with --config, before the built-in ones, and then spindl by default",
    )
    .option("--url <url>", "a Streamable HTTP or SSE server")
    .option("--header <name: value>", "sent to --url; repeatable", collect)
    .option("--config <file>", "the servers of a Claude, Cursor or VS Code config file")
    .option("--include <pattern>", "serve only these tools, where * is any text; repeatable", collect)
    .option("--exclude <pattern>", "leave these tools out; repeatable", collect)
    .option("--approve <pattern>", "ask the user before these tools run; repeatable", collect)
    .option("--whole <pattern>", "never spool these tools' results; repeatable", collect)
    .option(
      "--pages <pattern>",
      "give these tools all_pages, though not marked read-only; repeatable",
      collect,
    )
    .option("--keep-names", "leave the servers' own names as they are")
    .addOption(
      new Option("--protocol <era>", "the era to try first with the servers").choices(["legacy", "modern"]),
    )
    .option("--start-timeout <seconds>", "how long a server may take to start", seconds, 50)
    .option(
      "--max-connections <count>",
      "over HTTP or SSE, how many clients get their own connection to an older server",
      count,
      16,
    )
    .option("--check", "print each server's state, names and tokens, then exit");
  return withOnDemandFlags(command)
    .option("--lean", "list one sentence and a bare schema for each tool")
    .option("--no-built-ins", "leave the built-in tools to `spindl mcp`, on the same service");
}
