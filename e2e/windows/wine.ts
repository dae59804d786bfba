// A new Windows machine, played by Wine in a scratch folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { Client } from "@modelcontextprotocol/client";
import { StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, onTestFailed } from "vitest";
import type { Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { cleanups, eventually, scratchFolder } from "../support/processes.js";
import { installPrograms, NODE_FOLDER, PACKAGE_FOLDER } from "./programs.js";

type Env = Record<string, string>;

export const NODE = `${NODE_FOLDER}\\node.exe`;
export const CLI = `${PACKAGE_FOLDER}\\dist\\cli.js`;
const RELAY = repoFile("e2e/windows/relay.cjs");
export const WORK_FOLDER = "C:\\work";

/** Wine shows the files of Linux as drive Z. */
export const onDriveZ = (path: string) => `Z:${path.replaceAll("/", "\\")}`;

/** The Node programs that run in one Wine prefix, but for the relays. To Linux they are not each other's children. */
function nodeProcesses(prefix: string) {
  const read = (pid: string, file: string) => readFileSync(`/proc/${pid}/${file}`, "utf8").split("\0");
  return readdirSync("/proc").flatMap((pid) => {
    try {
      const command = read(pid, "cmdline").join(" ").trim();
      const isProgram = /^C:.*(node|cmd)\.exe/i.test(command) && !command.includes("relay.cjs");
      const isOurs = isProgram && read(pid, "environ").includes(`WINEPREFIX=${prefix}`);
      return isOurs ? [{ pid: Number(pid), command }] : [];
    } catch {
      // It is no process, or has just ended.
      return [];
    }
  });
}

async function boot(prefix: string, home: string) {
  if (!existsSync("/usr/bin/wine")) throw new Error("No Wine. Install it with: apt-get install wine wine64");
  // Wine hands its environment on to the programs, so none of the user's own is in it.
  const env = {
    PATH: "/usr/bin:/bin",
    LANG: "C.UTF-8",
    HOME: home,
    TMPDIR: home,
    WINEPREFIX: prefix,
    WINEPATH: NODE_FOLDER,
    WINEDEBUG: "-all",
    // Or Wine would offer to download .NET and a browser, and add itself to the desktop's menus.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
  };
  const server = spawn("wineserver", ["--foreground", "--persistent"], { env, stdio: "ignore" });
  const ended = once(server, "exit");
  // On this signal, the server ends the programs of its prefix.
  cleanups.push(() => server.kill("SIGINT") && ended);
  const run = (program: string, ...args: string[]) =>
    once(spawn(program, args, { env, stdio: "ignore" }), "exit");
  // Signal 0 only asks whether it is there. Before that, Wine would start a server of its own.
  await eventually(async () => expect(await run("wineserver", "--kill=0")).toEqual([0, null]));
  expect(await run("wine", "winecfg", "-v", "win10")).toEqual([0, null]);
  return env;
}

export async function startWindows() {
  const prefix = scratchFolder();
  const local = (path: string) => join(prefix, "drive_c", ...path.split("\\").slice(1));
  const wineEnv = await boot(prefix, scratchFolder());
  await installPrograms(local);
  mkdirSync(local(WORK_FOLDER));

  /** Starts Node with these arguments. */
  function start(args: string[], env: Env = {}) {
    const options = { env: { ...wineEnv, RELAYED_ENV: JSON.stringify(env) }, cwd: local(WORK_FOLDER) };
    const child = spawn("wine", [NODE, onDriveZ(RELAY), ...args], options);
    let log = "";
    child.stderr.on("data", (chunk) => {
      log += chunk;
    });
    const exited = once(child, "exit");
    onTestFailed(() => console.error(`${args.join(" ")}\n${log}`));
    return { child, exited, log: () => log };
  }

  const processes = (named = "") => nodeProcesses(prefix).filter(({ command }) => command.includes(named));
  /** Ends programs as the Task Manager does, with no time to tidy up. */
  function kill(named: string) {
    for (const { pid } of processes(named)) {
      try {
        process.kill(pid, "SIGKILL");
      } catch {
        // It has ended with its parent.
      }
    }
  }

  let folders = 0;
  function newFolder() {
    const path = `${WORK_FOLDER}\\Zoë's folder ${++folders}`;
    mkdirSync(local(path));
    return path;
  }

  return {
    local,
    newFolder,
    list: (folder: string) => readdirSync(local(folder)),
    read: (file: string) => readFileSync(local(file), "utf8"),
    write(file: string, content: string) {
      mkdirSync(dirname(local(file)), { recursive: true });
      writeFileSync(local(file), content);
    },
    processes,
    kill,
    /** Leaves the next test a machine on which nothing runs. */
    endPrograms: () =>
      eventually(() => {
        kill("");
        expect(processes()).toEqual([]);
      }),
    /** Runs the command to its end. */
    async spindl(args: string[], env?: Env) {
      const { child, exited, log } = start([CLI, ...args], env);
      child.stdin.end();
      const [stdout, [code]] = await Promise.all([text(child.stdout), exited]);
      return { code, stdout, stderr: log() };
    },
    /** Starts Node with these arguments, and connects an MCP client to it. */
    async connect(args: string[], env?: Env) {
      const started = start(args, env);
      const client = new Client({ name: "test", version: "1" });
      await client.connect(new StdioServerTransport(started.child.stdout, started.child.stdin));
      const text = async (name: string, args: Json = {}): Promise<string> =>
        ((await client.callTool({ name, arguments: args })) as Json).content[0].text;
      const json = async (name: string, args?: Json): Promise<Json> => JSON.parse(await text(name, args));
      return { ...started, client, text, json };
    },
    /** Starts a shared service with a new folder. */
    async serve(env: Env = {}) {
      const catalog = `${newFolder()}\\catalog.db`;
      const started = start([CLI, "serve", "--port", "0"], { SPOOLER_DB_PATH: catalog, ...env });
      const [url] = await Promise.race([once(createInterface(started.child.stdout), "line"), started.exited]);
      if (typeof url !== "string") throw new Error(`The service did not start: ${started.log()}`);
      const storedFiles = () => readdirSync(local(`${catalog}.spools`)).filter((name) => name !== "lock");
      return { ...started, url, client: createSpoolClient({ url }), storedFiles };
    },
  };
}

export type Windows = Awaited<ReturnType<typeof startWindows>>;
