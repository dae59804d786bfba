// The clients run in a network namespace that has only loopback, with no environment but HOME and PATH.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { scratchFolder } from "../support/processes.js";
import { reference } from "../wrap/support.js";
import { scratchHome } from "./scratch-home.js";

const INSTALL_MS = 30 * 60_000;
const run = promisify(execFile);
const canIsolate = await run("unshare", ["-rn", "true"]).then(
  () => true,
  () => false,
);

describe.runIf(canIsolate)("after spindl install", () => {
  const folder = scratchFolder();
  const user = scratchHome();

  async function listedBy(client: string, ...flags: string[]) {
    const env = { HOME: user.home, PATH: `${dirname(process.execPath)}:/usr/bin:/bin` };
    const args = ["-rn", join(folder, "node_modules/.bin", client), "mcp", "list", ...flags];
    return run("unshare", args, { env, cwd: join(user.home, "project") });
  }

  beforeAll(async () => {
    writeFileSync(join(folder, "package.json"), "{}");
    await run("npm", ["install", "--ignore-scripts", "@openai/codex", "@google/gemini-cli"], { cwd: folder });
    const args = [reference("memory")];
    const settings = {
      mcpServers: { memory: { command: "node", args } },
      security: { folderTrust: { enabled: false } },
    };
    user.write(".gemini/settings.json", JSON.stringify(settings));
    user.write(
      ".codex/config.toml",
      `[mcp_servers.memory]\ncommand = "node"\nargs = ${JSON.stringify(args)}\n`,
    );
    expect((await user.run(["install", "--yes"])).code).toBe(0);
  }, INSTALL_MS);

  test("Codex lists the wrapped server and spindl", async () => {
    expect(JSON.parse((await listedBy("codex", "--json")).stdout)).toMatchObject([
      {
        name: "memory",
        enabled: true,
        transport: { args: expect.arrayContaining(["wrap", reference("memory")]) },
      },
      { name: "spindl", enabled: true, transport: { args: expect.arrayContaining(["mcp"]) } },
    ]);
  });

  test("Gemini CLI connects to both", async () => {
    const { stdout, stderr } = await listedBy("gemini");
    expect(stdout + stderr).toMatch(/memory: .* wrap .* Connected\n.*spindl: .* mcp .* Connected/);
  });
});
