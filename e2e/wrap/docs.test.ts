import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ADAPTER_SETTINGS } from "../../apps/mcp-server/src/settings.js";
import { readConfig } from "../../apps/mcp-server/src/wrap/config/read-config.js";
import { upstreamOptions } from "../../apps/mcp-server/src/wrap/upstream-spec.js";
import { connectAdapter, type Json, repoFile, scratchFolder, spindl } from "../support/adapter.js";
import { reference } from "./support.js";

const page = (name: string) => readFileSync(repoFile(`docs/${name}.md`), "utf8");
const blocks = (name: string, language: string) =>
  [...page(name).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(
    ([, code]) => code as string,
  );

test("every flag, setting and config option is documented", async () => {
  const flags = (await spindl(["wrap", "--help"])).stdout.match(/(?<=^ {2})--[a-z-]+/gm) ?? [];
  expect(flags).toContain("--auth-issuer");
  const settings = Object.entries(ADAPTER_SETTINGS).flatMap(([name, { variable }]) => [name, variable]);
  const manual = page("wrapping") + page("serving");
  const names = [...flags, ...settings, ...Object.keys(upstreamOptions.shape)];
  expect(names.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("the example config is valid", () => {
  const file = join(scratchFolder(), "servers.json");
  writeFileSync(file, blocks("wrapping", "jsonc")[0] as string);
  expect(readConfig(file).map(({ target }) => target)).toMatchObject([
    { command: "npx" },
    { url: "https://crm.example.com/mcp" },
  ]);
});

test("each client's configuration starts a working server", async () => {
  const typed = (blocks("clients", "sh")[0] as string).trim().split(" ").slice(5);
  const entries = blocks("clients", "json").map((code) => Object.values<Json>(JSON.parse(code))[0].fs);
  expect(entries).toHaveLength(3);
  const folder = scratchFolder();
  writeFileSync(join(folder, "hello.txt"), "");
  const local: Record<string, string[]> = {
    npx: [process.execPath],
    "-y": [],
    "@modelcontextprotocol/server-filesystem": [reference("filesystem")],
    "/path/to/data": [folder],
  };
  const visits = [{ command: typed[0], args: typed.slice(1) }, ...entries].map(
    async ({ command, args, env }) => {
      expect(command).toBe("spindl");
      const fs = await connectAdapter(
        args.flatMap((arg: string) => local[arg] ?? arg),
        "stdio",
        { env },
      );
      expect(await fs.text("fs_list_directory", { path: folder })).toContain("hello.txt");
    },
  );
  await Promise.all(visits);
});
