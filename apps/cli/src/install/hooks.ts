// What `spindl install --hooks` adds to each client's settings. The program that they name is in ../hook/.
import { createRequire } from "node:module";
import { type ClientName, clientFolder } from "./clients.js";
import { fullLauncher } from "./launcher.js";
import { HOOK_SECONDS, SMALL_CHARS } from "./marks.js";
import type { Plan } from "./plan.js";
import { type Addition, additionsOf, planAdditions, planRemovals } from "./settings/additions.js";
import { ruleObstacle } from "./settings/server-rules.js";
import type { Settings } from "./settings/settings-files.js";

const label = "a hook for large results and outputs";
/** A client waits a little longer than the hook takes to give up. */
const WAIT_SECONDS = HOOK_SECONDS + 5;

const forSh = (words: string[]): string =>
  words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
const forPowerShell = (words: string[]): string =>
  `& ${words.map((word) => `'${word.replace(/['‘’‚‛]/g, "$&$&")}'`).join(" ")}`;

/** opencode loses a result if a plugin throws, so this one catches everything and leaves the work to the hook. */
const opencodePlugin = (
  words: string[],
): string => `// From \`spindl install --hooks\`. \`spindl uninstall\` removes it.
import { execFile } from "node:child_process";

const [command, ...args] = ${JSON.stringify(words)};

async function afterTool(input, output) {
  try {
    const size = Array.isArray(output.content) ? JSON.stringify(output.content).length : 0;
    if (size < ${SMALL_CHARS} && !(input.tool === "bash" && output.metadata.outputPath)) return;
    const answer = await new Promise((resolve) => {
      const options = { timeout: ${WAIT_SECONDS * 1000}, maxBuffer: Infinity, windowsHide: true };
      const { stdin } = execFile(command, args, options, (error, stdout) => resolve(error ? "" : stdout));
      stdin.on("error", () => {}).end(JSON.stringify({ input, output }));
    });
    if (answer) Object.assign(output, JSON.parse(answer));
  } catch {}
}

export const Spindl = async () => ({ "tool.execute.after": afterTool });
`;

/** Codex is missing, as its hooks can only fail a script, and see a command's output already cut. */
const HOOKS = {
  "claude-code": (words) => ({
    label,
    file: clientFolder("claude-code", "settings.json"),
    path: ["hooks", "PostToolUse"],
    // Claude Code runs a hook in Bash, on Windows too.
    item: {
      matcher: "^(mcp__.*|Bash|PowerShell)$",
      hooks: [{ type: "command", command: forSh(words), timeout: WAIT_SECONDS }],
    },
  }),
  gemini: (words) => {
    const command = process.platform === "win32" ? forPowerShell(words) : forSh(words);
    return {
      label,
      file: clientFolder("gemini", "settings.json"),
      path: ["hooks", "AfterTool"],
      item: {
        matcher: "^(mcp_.*|run_shell_command)$",
        hooks: [{ name: "spindl", type: "command", command, timeout: WAIT_SECONDS * 1000 }],
      },
    };
  },
  opencode: (words) => ({
    label,
    file: clientFolder("opencode", "plugins", "spindl.js"),
    text: opencodePlugin(words),
  }),
  copilot: (words) => {
    const hook = { type: "command", bash: forSh(words), powershell: forPowerShell(words) };
    const hooks = { postToolUse: [{ ...hook, timeoutSec: WAIT_SECONDS }] };
    const text = `${JSON.stringify({ version: 1, hooks }, null, 2)}\n`;
    return { label, file: clientFolder("copilot", "hooks", "spindl.json"), text };
  },
} satisfies Partial<Record<ClientName, (words: string[]) => Addition>>;

export type HookedName = keyof typeof HOOKS;
export const takesHook = (name: string): name is HookedName => Object.hasOwn(HOOKS, name);

const ownerOf = (name: ClientName): string => `the hook of ${name}`;

/** The command line of the hook that was installed for a client, if one was and is still in its settings. */
export const installedHook = (name: ClientName): string[] | undefined => additionsOf(ownerOf(name))[0]?.words;

/** Why a hook would not run, or the tools for its summaries could not start. */
export function hookObstacle(settings: Settings[], toolsEntry: string): string | undefined {
  const off = settings.find(
    ({ project, config }) =>
      !project &&
      (config.get(["disableAllHooks"]) === true ||
        config.get(["allowManagedHooksOnly"]) === true ||
        config.get(["hooksConfig", "enabled"]) === false),
  );
  return off ? `${off.path} turns hooks off` : ruleObstacle(settings, fullLauncher(), toolsEntry);
}

export function planHook(name: HookedName): Plan {
  const [node = ""] = fullLauncher();
  const words = [node, createRequire(import.meta.url).resolve("#hook"), name];
  return planAdditions(ownerOf(name), [{ ...HOOKS[name](words), words }]);
}

export const planHookRemoval = (name: ClientName): Plan => planRemovals(ownerOf(name));
