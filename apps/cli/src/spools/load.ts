// `spindl load`: gives a file's bytes to the core, which always stores them, as a shell has no reply to fit.
import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { checkLimit, LOCAL_SERVICE, messageOf, readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { budgetsOf, connectSpooler, type Spooler, SpoolStore, spool } from "@spindl/core";
import { printable } from "../table.js";
import { byteSize, printJson, printNote } from "./print.js";

const STANDARD_INPUT = "-";
const TICK_MS = 200;
const READ_FAILURES: Record<string, string> = { ENOENT: "There is no such file.", EISDIR: "It is a folder." };

interface LoadFlags {
  url?: string;
  name?: string;
  json?: boolean;
}

/** On a terminal, one line tells the state of the work until it is done. */
async function withProgress<Value>(state: () => string, work: Promise<Value>): Promise<Value> {
  if (!process.stderr.isTTY) return work;
  const started = Date.now();
  const show = (): boolean =>
    process.stderr.write(`\r\x1b[K${state()}, ${Math.floor((Date.now() - started) / 1000)} s`);
  const timer = setInterval(show, TICK_MS);
  show();
  try {
    return await work;
  } finally {
    clearInterval(timer);
    process.stderr.write("\r\x1b[K");
  }
}

async function readAll(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  async function read(): Promise<void> {
    for await (const chunk of file === STANDARD_INPUT ? process.stdin : createReadStream(file)) {
      chunks.push(chunk);
      size += chunk.length;
      checkLimit("upload_bytes", size);
    }
  }
  await withProgress(() => `Read ${byteSize(size)}`, read());
  if (size === 0) throw new Error("It is empty.");
  return Buffer.concat(chunks);
}

async function loadOne(file: string, flags: LoadFlags, spooler: Spooler, isOnly: boolean): Promise<void> {
  const bytes = await readAll(file);
  const label = flags.name ?? (file === STANDARD_INPUT ? "standard input" : basename(file));
  const names = (tool: string): string => (tool === "spooler_sql" ? "`spindl sql`" : tool);
  const outcome = await withProgress(
    () => `Finding the tables in ${byteSize(bytes.length)}`,
    spool(
      { text: "", bytes, forms: [], request: () => ({ label }) },
      { server: "spindl", tool: "load", args: {}, seeksTables: true },
      { ...spooler, names, signal: new AbortController().signal },
    ),
  );
  if (outcome.kind !== "summary")
    throw new Error("reason" in outcome ? outcome.reason : "It was not stored.");
  if (flags.json) return printJson(outcome.created);
  const lines = [...(isOnly ? [] : [`${file}:`]), ...outcome.text.split("\n")];
  console.log(lines.map(printable).join("\n"));
}

/** A file that fails does not keep the others from being stored. */
export async function load(files: string[], flags: LoadFlags): Promise<void> {
  const given = readSettings(SPOOLER_SETTINGS, process.env, { url: flags.url });
  const settings = { ...given, url: given.url ?? LOCAL_SERVICE };
  // There is no fallback, as a private service would end with this command.
  const store = new SpoolStore({ primary: connectSpooler(settings).primary });
  const spooler = { store, settings, budgets: budgetsOf(settings, true), compact: true };
  for (const file of files) {
    await loadOne(file, flags, spooler, files.length === 1).catch((error: NodeJS.ErrnoException) => {
      const name = file === STANDARD_INPUT ? "Standard input" : file;
      printNote(`${name} was not loaded. ${READ_FAILURES[error.code ?? ""] ?? messageOf(error)}`);
      process.exitCode = 1;
    });
  }
}
