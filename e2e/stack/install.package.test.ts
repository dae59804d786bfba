import { execFile } from "node:child_process";
import { lstatSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { samplePath } from "../files/support.js";
import { scratchHome } from "../install/scratch-home.js";
import { connectNode } from "../support/adapter.js";
import { codeBlock } from "../support/docs.js";
import { repoFile } from "../support/files.js";
import { descendants, eventually, scratchFolder, startListener, stillRunning } from "../support/processes.js";

const INSTALL_MS = 30 * 60_000;

async function run(cwd: string, command: string, args: string[], env = {}) {
  const running = promisify(execFile)(command, args, { cwd, env: { ...process.env, ...env } });
  return (
    await running.catch((error) => Promise.reject(new Error(error.message + error.stdout)))
  ).stdout.trim();
}

function megabytesIn(folder: string): number {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return paths.reduce((sum, path) => sum + lstatSync(join(folder, path)).size, 0) / 1e6;
}

const SOURCES = {
  "a tarball": async (folder: string) =>
    join(folder, await run(repoFile(""), "npm", ["pack", "--silent", "--pack-destination", folder])),
  // This installs the last commit, not the working tree.
  "a git URL": async () =>
    `git+${pathToFileURL(repoFile("")).href.replace(/\/$/, "")}#${await run(repoFile(""), "git", ["rev-parse", "HEAD"])}`,
};

describe.each(Object.entries(SOURCES))("installed in an empty folder from %s", (_, source) => {
  const folder = scratchFolder();
  const spindl = join(folder, "node_modules/.bin/spindl");
  let installedMb = Number.NaN;

  beforeAll(async () => {
    writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
    await run(folder, "npm", ["install", await source(folder)]);
    installedMb = megabytesIn(join(folder, "node_modules"));
    await run(folder, "npm", ["install", "zod", "typescript@6", "@types/node@20"]);
    for (const [name, page] of [
      ["server", "docs/guide/write-a-server.md"],
      ["client", "docs/reference/client-library.md"],
    ]) {
      writeFileSync(join(folder, `${name}.ts`), codeBlock(page, "ts"));
    }
    writeFileSync(
      join(folder, "mistakes.ts"),
      `
      import { defineTool } from "spindl";
      import { createSpoolClient } from "spindl/client";
      import { z } from "zod";
      // @ts-expect-error: the input types the argument.
      defineTool({ name: "a", description: "", input: z.object({ n: z.number() }), execute: ({ n }) => n.trim() });
      // @ts-expect-error: the router types the request.
      createSpoolClient({ url: "" }).query({ spool_id: 1 });`,
    );
    const options = ["--strict", "--module", "nodenext", "--target", "es2022", "--types", "node"];
    await run(folder, "npx", ["--no", "--", "tsc", ...options, "server.ts", "client.ts", "mistakes.ts"]);
  }, INSTALL_MS);

  test("the quick start spools, answers a query and leaves nothing behind", async () => {
    const temporary = join(folder, "temporary");
    mkdirSync(temporary);
    const { json, child } = await connectNode([spindl, "run", join(folder, "server.js")], {
      env: { TMPDIR: temporary },
    });
    const [{ spool_id }] = (await json("secops_list_devices")).data.spooled_data;
    const { results } = await json("secops_spooler_query", {
      spool_id,
      filters: [{ column: "id", value: 7 }],
    });
    expect(results).toMatchObject([{ hostname: "host-7" }]);

    const started = [child.pid, ...(await descendants(child.pid))];
    expect([started.length, readdirSync(temporary).length]).toEqual([3, 1]);
    child.stdin.end();
    await eventually(async () =>
      expect([await stillRunning(started), readdirSync(temporary)]).toEqual([[], []]),
    );
  });

  test("it takes under 110 MB, with its readers of workbooks and PDFs", async () => {
    console.log(`Installed: ${installedMb.toFixed(1)} MB`);
    expect(installedMb).toBeLessThan(110);
    const { run: inHome } = scratchHome();
    const { stdout } = await inHome(
      ["load", samplePath("orders.xlsx"), samplePath("orders.pdf")],
      {},
      spindl,
    );
    await inHome(["stop"], {}, spindl);
    expect(stdout).toMatch(/\(Orders\): 12 rows.*A PDF of \d pages/s);
  });

  test("the service serves its dashboard, and the client example runs", async () => {
    const settings = {
      SPOOLER_DB_PATH: join(folder, "data/catalog.db"),
      SPOOLER_TOKEN: "a-token-for-this-test-only",
    };
    const { url } = await startListener([spindl, "serve", "--port", "0"], settings);
    expect(await (await fetch(url)).text()).toContain('<div id="root">');
    expect(await run(folder, process.execPath, ["client.js"], { ...settings, SPOOLER_URL: url })).toMatch(
      /\d/,
    );
  });
});
