import {
  FILE_FORMATS,
  isJsonObject,
  type JsonObject,
  MAX_PAGE_ROWS,
  messageOf,
  parseJson,
} from "@spindl/contracts";
import { type Command, InvalidArgumentError, Option } from "commander";
import { examples } from "../examples.js";

function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number.");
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

const URL_FLAG = [
  "--url <url>",
  "the service (default: SPOOLER_URL; else your local service, if you have one; else http://127.0.0.1:7700)",
] as const;
const JSON_FLAG = ["--json", "print the client's reply as JSON"] as const;

/** The commands with which a person stores and reads spools. */
export function addSpoolCommands(program: Command): void {
  const reading = (name: string): Command =>
    program
      .command(name)
      .option(...URL_FLAG)
      .option("--all-owners", "reach the spools of any owner; needs an admin token");

  program
    .command("load")
    .description("store files as spools: tables, logs and other text, workbooks and PDFs")
    .argument("<files...>", "- is standard input")
    .option("--url <url>", "the service (default: SPOOLER_URL; else your local service, which is started)")
    .option("--name <label>", "the spools' label (default: the file's name)")
    .option("--json", "print the client's reply as JSON, on a line for each file")
    .addHelpText("after", examples("spindl load sales.xlsx", "ps aux | spindl load - --name processes"))
    .action(async (files, flags) => (await import("./load.js")).load(files, flags));

  reading("list")
    .description("list the spools, newest first")
    .argument("[words...]", "only spools whose server, tool or label has these words")
    .option("--limit <number>", "how many to show (default: 50)", wholeNumber)
    .option("--offset <number>", "how many to skip", wholeNumber)
    .option(...JSON_FLAG)
    .addHelpText("after", examples("spindl list", "spindl list invoices --json"))
    .action(async (words, flags) => (await import("./list.js")).list(words, flags));

  reading("sql")
    .description("answer a SELECT statement, in which each spool is a table named by its id")
    .argument("<statement>")
    .option("--limit <number>", `how many rows to show (default: ${MAX_PAGE_ROWS})`, wholeNumber)
    .option("--offset <number>", "how many to skip", wholeNumber)
    .option(...JSON_FLAG)
    .addHelpText("after", examples('spindl sql "SELECT origin, count(*) FROM s4f0c2a91d07b3e GROUP BY 1"'))
    .action(async (statement, flags) => (await import("./sql.js")).sql(statement, flags));

  reading("export")
    .description("write a spool, or a statement's answer, as CSV, JSON Lines, JSON or a workbook")
    .argument("<source>", "a spool's id, or a SELECT statement")
    .option("-o, --output <file>", "the file to write (default: standard output)")
    .addOption(
      new Option("--format <format>", "default: by the file's name, or csv").choices([
        ...FILE_FORMATS,
        "original",
      ]),
    )
    .option(
      "--query <json>",
      "for a spool: columns, filters, match, search, search_columns, sort_by and sort_order",
      jsonObject,
    )
    .addHelpText(
      "after",
      examples(
        "spindl export s4f0c2a91d07b3e -o flights.csv",
        'spindl export "SELECT * FROM s4f0c2a91d07b3e WHERE delay > 60" -o late.jsonl',
      ),
    )
    .action(async (source, flags) => (await import("./export.js")).exportCommand(source, flags));

  reading("stats")
    .description("show what is stored, and the tokens that spooling saved")
    .option("--hours <number>", "how far back to count", wholeNumber, 24)
    .option(...JSON_FLAG)
    .addHelpText("after", examples("spindl stats --hours 168"))
    .action(async (flags) => (await import("./stats.js")).stats(flags));

  program
    .command("open")
    .description("open the dashboard, signed in")
    .option(...URL_FLAG)
    .option("--no-browser", "print its address instead, which holds the token")
    .addHelpText("after", examples("spindl open"))
    .action(async (flags) => (await import("./open.js")).openDashboard(flags));

  program
    .command("stop")
    .description("end the local service; its spools stay, and it starts again when needed")
    .addHelpText("after", examples("spindl stop"))
    .action(async () => {
      const { stopLocalService } = await import("@spindl/core");
      console.log(
        (await stopLocalService()) ? "Stopped the local service." : "The local service is not running.",
      );
    });
}
