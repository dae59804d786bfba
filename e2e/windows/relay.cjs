// Runs Node with this program's arguments and standard streams.
// Under Wine, Node cannot open standard streams that come from Linux, though plain reads and writes work.
// So the real program gets Windows' own pipes. This is CommonJS, as the module loader would open those streams.
const { spawn } = require("node:child_process");
const { createReadStream, writeFileSync } = require("node:fs");

// Node looks at these two whenever a pipe closes.
for (const name of ["stdout", "stderr"]) Object.defineProperty(process, name, { value: undefined });

// Wine sets TEMP, APPDATA and their like itself, so a test's variables arrive inside another.
const { RELAYED_ENV, ...inherited } = process.env;
const env = { ...inherited, ...JSON.parse(RELAYED_ENV) };
const child = spawn(process.execPath, process.argv.slice(2), { env });
child.stdin.on("error", () => {});
const input = createReadStream("", { fd: 0 })
  .on("data", (chunk) => child.stdin.write(chunk))
  .on("error", () => {})
  .on("close", () => child.stdin.end());
child.stdout.on("data", (chunk) => writeFileSync(1, chunk));
child.stderr.on("data", (chunk) => writeFileSync(2, chunk));
child.on("close", (code) => {
  process.exitCode = code ?? 1;
  // An orderly exit would wait for the read that is under way.
  setTimeout(() => input.closed || process.kill(process.pid), 1000).unref();
});
