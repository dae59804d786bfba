import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { connectNode } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { descendants, eventually, scratchFolder, spindl, stillRunning } from "../support/processes.js";

const LAB = repoFile("e2e/adapter/fixtures/lab.mjs");
const SECOPS = repoFile("dist/examples/secops.js");

test("--version, and a help page with an example for every command", async () => {
  const [version, help] = await Promise.all([spindl(["--version"]), spindl(["help"])]);
  expect(version.stdout.trim()).toBe(JSON.parse(readFileSync(repoFile("package.json"), "utf8")).version);
  const names = help.stdout.match(/(?<=^ {2})(?!spindl|help)[a-z]+/gm) ?? [];
  expect(names).toEqual(
    expect.arrayContaining(["install", "sql", "export", "wrap", "run", "serve", "token"]),
  );
  const pages = [...names.map((name) => ["help", name]), ["token", "create", "--help"]];
  for (const args of pages) {
    const words = args.filter((arg) => !arg.endsWith("help")).join(" ");
    const { stdout } = await spindl(args);
    expect(stdout).toMatch(new RegExp(`^Usage: spindl ${words}.*\\nExamples?:\\n  spindl ${words}`, "s"));
  }
});

test.concurrent.each<[string[], string, Record<string, string>?]>([
  [["run", SECOPS, "--prot", "1"], "unknown option '--prot'"],
  [["run", SECOPS, "--port", "1"], "--port needs --transport"],
  [["run", SECOPS, "--transport", "http", "--port", "70000"], "0 to 65535"],
  [["run", SECOPS, "--transport", "http", "--auth-issuer", "https://login.example"], "needs --auth-audience"],
  [["run", SECOPS], "SPOOLER_MAX_PAGE_SIZE must be a whole number", { SPOOLER_MAX_PAGE_SIZE: "many" }],
  [["run", SECOPS, "--transport", "http", "--host", ""], "Give an IP address or a host name"],
  [["run", SECOPS, "--transport", "http", "--port", "0"], "SPINDL_AUTH_TOKEN", { SPINDL_AUTH_TOKEN: "" }],
  [["run", "missing.js"], "Cannot find the module missing.js"],
  [["run", repoFile("dist/client.js")], "must export an MCPServer as default"],
  [["run", SECOPS, "--set", "PATH=/"], "begins with SPINDL_ or SPOOLER_"],
  [["install", "--client", "emacs"], "The clients are claude-code,"],
  [["wrap", "--prefix", "a"], "exactly one of"],
  [["wrap", "--", "server"], "needs --prefix"],
  [["wrap", "--config", "missing.json"], "Cannot read missing.json"],
])("%j fails with one line", async (args, message, env) => {
  const { code, stdout, stderr } = await spindl(args, env);
  expect([code, stdout, stderr.split("\n")]).toEqual([1, "", [expect.stringContaining(message), ""]]);
});

test("a taken port fails with one line", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  const { port } = taken.address() as AddressInfo;
  const { code, stderr } = await spindl(["run", SECOPS, "--transport", "http", "--port", `${port}`]);
  expect([code, stderr]).toEqual([1, `spindl: Cannot listen on 127.0.0.1:${port}: the port is in use.\n`]);
});

/** A library server on stdio, and a way to end its private service. */
async function startLibraryServer() {
  const main = join(scratchFolder(), "main.mjs");
  writeFileSync(
    main,
    `console.log = () => {};\nawait (await import("${pathToFileURL(LAB)}")).default.runStdio();`,
  );
  const TMPDIR = scratchFolder();
  // The quota is meant for a shared service.
  const lab = await connectNode([main], { env: { TMPDIR, SPOOLER_QUOTA_BYTES: "1" } });
  async function endService(signal: NodeJS.Signals) {
    // Those after it are its query processes.
    const [service] = await descendants(lab.child.pid);
    process.kill(service, signal);
    await eventually(() => expect(() => process.kill(service, 0)).toThrow());
  }
  return { ...lab, endService, TMPDIR, files: () => readdirSync(TMPDIR) };
}

test("a private service starts on need, is replaced with its spools if killed, and leaves nothing", async () => {
  const lab = await startLibraryServer();
  await lab.call("lab_echo", { text: "small" });
  expect(await descendants(lab.child.pid)).toEqual([]);

  await lab.call("lab_rows");
  await lab.endService("SIGTERM");
  const [{ spool_id, total_records }] = (await lab.json("lab_rows")).data.spooled_data;
  await lab.endService("SIGKILL");
  expect((await lab.json("lab_spooler_aggregate", { spool_id })).results).toEqual([{ total: total_records }]);

  const last = await descendants(lab.child.pid);
  await lab.stop("SIGKILL");
  await eventually(async () => expect([await stillRunning(last), lab.files()]).toEqual([[], []]));
});

test("an adapter removes the files of a private service that was killed", async () => {
  const lab = await startLibraryServer();
  await lab.call("lab_rows");
  await lab.endService("SIGKILL");
  lab.child.stdin.end();
  expect([await lab.exited, lab.files()]).toEqual([[0, null], []]);
});

test.skipIf(process.platform === "win32")(
  "results are stored again after the temporary folder is cleaned away",
  async () => {
    const lab = await startLibraryServer();
    await lab.call("lab_rows");
    for (const cleaned of [() => join(lab.TMPDIR, lab.files()[0], "catalog.db.spools"), () => lab.TMPDIR]) {
      rmSync(cleaned(), { recursive: true });
      const [{ spool_id, total_records }] = (await lab.json("lab_rows")).data.spooled_data;
      expect((await lab.json("lab_spooler_aggregate", { spool_id })).results).toEqual([
        { total: total_records },
      ]);
    }
    lab.child.stdin.end();
    await lab.exited;
    expect(lab.files()).toEqual([]);
  },
);
