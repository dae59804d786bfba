// The real clients, at the versions that the tests describe. They are kept outside the checkout, as they are large.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const CACHE =
  process.env.SPINDL_TEST_CLIENTS ||
  join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "spindl-test-clients");

/** No install script runs, so where one would link a native program, the program is named here. */
const PACKAGES = {
  "claude-code": [
    "@anthropic-ai/claude-code@2.1.357",
    `@anthropic-ai/claude-code-linux-${process.arch}/claude`,
  ],
  codex: ["@openai/codex@0.177.3", ".bin/codex"],
  gemini: ["@google/gemini-cli@0.72.0", ".bin/gemini"],
  opencode: ["opencode-ai@1.19.5", `opencode-linux-${process.arch}/bin/opencode`],
  copilot: ["@github/copilot@1.0.102", ".bin/copilot"],
};

const folderOf = (spec) => join(CACHE, spec.replace("/", "+"));

export function programOf(client) {
  const [spec, program] = PACKAGES[client];
  return join(folderOf(spec), "node_modules", program);
}

/** A folder gets its name only when it is complete, so an install that was stopped, or a rival one, does no harm. */
export function installClients() {
  mkdirSync(CACHE, { recursive: true });
  for (const [spec] of Object.values(PACKAGES)) {
    if (existsSync(folderOf(spec))) continue;
    console.log(`Installing ${spec} in ${CACHE}`);
    const draft = mkdtempSync(join(CACHE, "draft-"));
    try {
      const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
      execFileSync("npm", ["install", "--prefix", draft, ...flags, spec], { stdio: "inherit" });
      if (!existsSync(folderOf(spec))) renameSync(draft, folderOf(spec));
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
}
