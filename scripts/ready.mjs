// Lets a script run in a fresh clone: installs the dependencies if they are missing or outdated, then builds.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

function run(command) {
  // Standard output is left to the script that follows.
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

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

if (isInstalled()) run("node scripts/build.mjs --no-types");
else {
  console.error("Installing dependencies. Without a prebuilt binary, SQLite takes a few minutes to compile.");
  run("npm ci --include=dev");
}
