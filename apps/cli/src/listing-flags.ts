import type { Listing } from "@spindl/tool-kit";
import type { Command } from "commander";
import { collect } from "./serving-flags.js";

/** For `run` as well as `wrap`. */
export interface OnDemandFlags {
  onDemand?: boolean;
  pin?: string[];
}

/** The flags that decide how `wrap` lists its tools. */
export interface ListingFlags extends OnDemandFlags {
  lean?: boolean;
  compact?: boolean;
  builtIns: boolean;
}

export function withOnDemandFlags(command: Command): Command {
  return command
    .option("--on-demand", "list only the built-in tools, through which a model finds and calls the rest")
    .option(
      "--pin <pattern>",
      "with --on-demand, list these tools too, where * is any text; repeatable",
      collect,
    );
}

export function withListingFlags(command: Command): Command {
  return withOnDemandFlags(command)
    .option("--lean", "list one sentence and a bare schema for each tool")
    .option("--no-built-ins", "leave the built-in tools to `spindl mcp`, on the same service");
}

export function listingOf({ lean, compact, builtIns, onDemand, pin }: ListingFlags): Listing {
  return { lean, compact, onDemand, pin, builtIns: builtIns ? undefined : "elsewhere" };
}
