// A scratch user of one real client.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { scratchHome } from "../install/scratch-home.js";
import type { Json } from "../support/adapter.js";
import { cleanups } from "../support/processes.js";
import { reference } from "../wrap/support.js";
import { Model } from "./model.js";
import { startModelApi } from "./model-api.js";
import { programOf } from "./packages.mjs";
import { REAL_CLIENTS, type RealClientName, type Server } from "./real-clients.js";

/** The reference filesystem server. A client that tells it of the project's folder confines it to that. */
export const filesystem = (folder = ".") => ({
  command: process.execPath,
  args: [reference("filesystem"), folder],
});

/** A user who has these servers, and has let them run without asking. CONTRIBUTING.md has an example. */
export async function userOf(name: RealClientName, servers: Record<string, Server>) {
  if (Object.keys(networkInterfaces()).join() !== "lo") {
    throw new Error("A real client may run only without a network. Use `npm run test:clients`.");
  }
  const client = REAL_CLIENTS[name];
  const user = scratchHome();
  const { home } = user;
  const project = join(home, "project");
  const api = await startModelApi();
  const setting = { home, project, url: api.url, servers: Object.entries(servers) };
  const write = (path: string, value: Json) =>
    user.write(path, typeof value === "string" ? value : `${JSON.stringify(value, null, 2)}\n`);
  for (const [path, value] of Object.entries(client.files(setting))) write(path, value);
  mkdirSync(join(home, "tmp"));

  function start(args: string[], env: Record<string, string>) {
    const child = spawn(programOf(name), [...client.args(setting), ...args], {
      cwd: project,
      stdio: ["ignore", "pipe", "pipe"],
      env: {
        HOME: home,
        TMPDIR: join(home, "tmp"),
        PATH: `${dirname(process.execPath)}:/usr/bin:/bin`,
        SHELL: "/bin/bash",
        LANG: "C.UTF-8",
        ...client.env(setting),
        ...env,
      },
    });
    let log = "";
    for (const output of [child.stdout, child.stderr]) {
      output.on("data", (chunk) => {
        log = (log + chunk).slice(-3000);
      });
    }
    cleanups.push(() => child.kill());
    return { child, exited: once(child, "exit"), log: () => log };
  }

  return {
    ...user,
    project,
    write,
    /** Changes one of the user's JSON files. */
    edit(path: string, change: (value: Json) => unknown) {
      const value = JSON.parse(user.read(path));
      change(value);
      write(path, value);
    },
    /** Gives the file's full path. */
    projectFile(path: string, text: string) {
      user.write(join("project", path), text);
      return join(project, path);
    },
    /** Gives what `spindl install` printed. */
    async install(...flags: string[]) {
      const { code, stdout, stderr } = await user.run(["install", "--yes", ...flags]);
      expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
      return stdout;
    },
    /** Runs the client once, with `play` as its model. A client is slow to start, so make many moves in one chat. */
    async chat<Value>(play: (model: Model) => Promise<Value>, { args = [] as string[], env = {} } = {}) {
      const { child, exited, log } = start(args, env);
      const endedEarly = () => exited.then(() => Promise.reject(new Error(`${name} ended early:\n${log()}`)));
      const nextTurn = () => Promise.race([api.nextTurn(), endedEarly()]);
      try {
        const model = new Model(client, await nextTurn(), nextTurn);
        const value = await play(model);
        model.finish();
        expect((await exited)[0], log()).toBe(0);
        return value;
      } finally {
        child.kill();
      }
    },
  };
}
