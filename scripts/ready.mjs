// Lets a script run in a fresh clone: installs the dependencies if they are missing or outdated, then builds.
// It writes only to standard error, as standard output belongs to the script that follows.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";

const PROGRESS_MS = 20_000;
const SQLITE_BUILD = "node_modules/better-sqlite3/build";

function isInstalled() {
  const record = "node_modules/.package-lock.json";
  if (!existsSync(record)) return false;
  const [wanted, installed] = ["package-lock.json", record].map(
    (file) => JSON.parse(readFileSync(file, "utf8")).packages,
  );
  return Object.entries(wanted).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
}

function currentStep() {
  if (existsSync(`${SQLITE_BUILD}/Release/better_sqlite3.node`)) return "Building spindl";
  if (existsSync(SQLITE_BUILD)) return "Compiling SQLite, which takes a few minutes and happens only once";
  return "Fetching packages";
}

/** npm builds the package too, through its `prepare` script. */
async function install() {
  console.error("Installing dependencies. Without a prebuilt binary, SQLite takes a few minutes to compile.");
  const started = Date.now();
  const progress = setInterval(() => {
    console.error(`${currentStep()} (${Math.round((Date.now() - started) / 1000)} s so far).`);
  }, PROGRESS_MS);
  const npm = spawn("npm ci --include=dev --no-foreground-scripts", { shell: true, stdio: ["ignore", 2, 2] });
  const [status] = await once(npm, "exit");
  clearInterval(progress);
  return status;
}

/** Nx builds the projects whose sources have changed, and takes the rest from its cache. */
function build() {
  const command = "npx nx run-many -t build --output-style=static";
  const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: "utf8" });
  if (status !== 0) console.error(stdout, stderr);
  return status;
}

process.exitCode = (isInstalled() ? build() : await install()) ?? 1;
