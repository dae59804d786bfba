// Installs the real clients, then runs their tests in a network namespace that has only loopback.
// Arguments go to Vitest: node e2e/clients/run.mjs sizes -t codex
import { spawnSync } from "node:child_process";
import { installClients } from "./packages.mjs";

const NETWORK = ["--map-root-user", "--net"];
/** With these, whatever a client leaves running ends with the tests. Some containers do not allow them. */
const PROCESSES = ["--pid", "--kill-child", "--mount-proc"];

const works = (flags) => spawnSync("unshare", [...flags, "true"]).status === 0;
const namespaces = [[...NETWORK, ...PROCESSES], NETWORK].find(works);
if (!namespaces) {
  console.error("The real clients run only without a network, and `unshare -rn true` fails on this machine.");
  process.exit(1);
}

installClients();
const vitest = [process.execPath, "node_modules/vitest/vitest.mjs", "run", "--project", "clients"];
// The shell stays as the first process, to collect those that have lost their parent.
const shell = ["sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && "$@"; exit $?', "sh"];
const { status } = spawnSync("unshare", [...namespaces, ...shell, ...vitest, ...process.argv.slice(2)], {
  stdio: "inherit",
});
process.exit(status ?? 1);
