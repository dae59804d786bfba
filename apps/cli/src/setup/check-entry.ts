import { once } from "node:events";
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { text } from "node:stream/consumers";
import { messageOf } from "@spindl/contracts";
import type { CommandTarget } from "@spindl/mcp-server/wrap/upstream-spec";
import spawn from "cross-spawn";
import { readReport, type Tokens } from "../check-report.js";
import type { ClientFile } from "../install/clients.js";
import { targetOf } from "../install/entry-target.js";
import { INSTALLED_FLAG } from "../install/marks.js";
import type { Installed, ServerEntry } from "../install/server-entry.js";

const CHECK_MS = 90_000;

export interface Finding {
  state: "ok" | "fault" | "skipped" | "warning";
  detail?: string;
  tokens?: Tokens;
}

/** Runs the entry's own command with `--check`, so that its Node, its spindl and its settings are all tried. */
async function runCheck({ command, args, env, cwd }: CommandTarget): Promise<Finding> {
  const checking = args.toSpliced(args.indexOf(INSTALLED_FLAG) + 1, 0, "--check");
  const child = spawn(command, checking, {
    env: { ...process.env, ...env },
    cwd,
    stdio: ["ignore", "pipe", "pipe"],
    timeout: CHECK_MS,
    windowsHide: true,
  });
  try {
    const [output, errors, [code]] = await Promise.all([
      child.stdout ? text(child.stdout) : "",
      child.stderr ? text(child.stderr) : "",
      once(child, "exit"),
    ]);
    const { faults, tokens } = readReport(output);
    if (code === 0) return { state: "ok", tokens };
    const complaint = /^(?:spindl|\w*Error\b[^:]*): (.*)/m.exec(errors)?.[1] ?? `it ended with code ${code}`;
    return { state: "fault", detail: faults.join("; ") || complaint };
  } catch (error) {
    return { state: "fault", detail: `"${command}" cannot be started: ${messageOf(error)}` };
  }
}

/** Several clients often have the same server. */
const checks = new Map<string, Promise<Finding>>();

export async function checkEntry(
  entry: ServerEntry,
  installed: Installed,
  file: ClientFile,
): Promise<Finding> {
  const missing = installed.launcher.find((word) => isAbsolute(word) && !existsSync(word));
  if (missing) return { state: "fault", detail: `${missing} is gone. Run \`spindl install\` to mend this.` };
  if (entry.get("disabled") === true || entry.get("enabled") === false)
    return { state: "skipped", detail: "disabled" };

  let target: CommandTarget;
  try {
    target = targetOf(entry, file);
  } catch (error) {
    return { state: "skipped", detail: messageOf(error) };
  }
  if (entry.project && !existsSync(entry.project)) return { state: "skipped", detail: "its project is gone" };
  if (target.cwd && !existsSync(target.cwd)) {
    return { state: "fault", detail: `its working folder ${target.cwd} does not exist` };
  }
  const key = JSON.stringify(target);
  const check = checks.get(key) ?? runCheck(target);
  checks.set(key, check);
  return check;
}
