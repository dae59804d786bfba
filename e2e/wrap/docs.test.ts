import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ADAPTER_SETTINGS } from "../../apps/mcp-server/src/settings.js";
import { readConfig } from "../../apps/mcp-server/src/wrap/config/read-config.js";
import { upstreamOptions } from "../../apps/mcp-server/src/wrap/upstream-spec.js";
import { connectAdapter, type Json } from "../support/adapter.js";
import { codeBlock, codeBlocks, readDoc } from "../support/docs.js";
import { scratchFolder, spindl } from "../support/processes.js";
import { reference } from "./support.js";

test("every flag, setting and config option is documented", async () => {
  const flags = (await spindl(["wrap", "--help"])).stdout.match(/(?<=^ {2})--[a-z-]+/gm) ?? [];
  expect(flags).toContain("--auth-issuer");
  const settings = Object.entries(ADAPTER_SETTINGS).flatMap(([name, { variable }]) => [name, variable]);
  const manual = ["wrapping", "serving", "installer"]
    .map((page) => readDoc(`docs/reference/${page}.md`))
    .join();
  const names = [...flags, ...settings, ...Object.keys(upstreamOptions.shape)];
  expect(names.filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("the example config is valid", () => {
  const file = join(scratchFolder(), "servers.json");
  writeFileSync(file, codeBlock("docs/reference/wrapping.md", "jsonc"));
  expect(readConfig(file).map(({ target }) => target)).toMatchObject([
    { command: "npx" },
    { url: "https://crm.example.com/mcp" },
  ]);
});

test("each client's configuration starts a working server", async () => {
  const typed = (
    codeBlocks("docs/reference/installer.md", "sh").find((code) => code.startsWith("claude")) ?? ""
  )
    .trim()
    .split(" ")
    .slice(5);
  const entries = codeBlocks("docs/reference/installer.md", "json").map(
    (code) => Object.values<Json>(JSON.parse(code))[0].fs,
  );
  expect(entries).toHaveLength(3);
  const folder = scratchFolder();
  writeFileSync(join(folder, "hello.txt"), "");
  const local: Record<string, string[]> = {
    npx: [process.execPath],
    "-y": [],
    "@modelcontextprotocol/server-filesystem": [reference("filesystem")],
    "/path/to/data": [folder],
  };
  const all = [{ command: typed[0], args: typed.slice(1) }, ...entries];
  const different = new Map(
    all.map((entry) => [JSON.stringify([entry.command, entry.args, entry.env]), entry]),
  );
  const visits = [...different.values()].map(async ({ command, args, env }) => {
    expect(command).toBe("spindl");
    const fs = await connectAdapter(
      args.flatMap((arg: string) => local[arg] ?? arg),
      "stdio",
      { env },
    );
    expect(await fs.text("fs_list_directory", { path: folder })).toContain("hello.txt");
  });
  await Promise.all(visits);
});
