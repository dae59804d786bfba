import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readConfig } from "../../apps/mcp-server/src/wrap/config/read-config.js";
import { upstreamOptions } from "../../apps/mcp-server/src/wrap/upstream-spec.js";
import { connectAdapter } from "../support/adapter.js";
import { codeBlock, codeBlocks, readDoc } from "../support/docs.js";
import { scratchFolder } from "../support/processes.js";
import { reference } from "./support.js";

test("every config option is documented", () => {
  const manual = readDoc("docs/reference/wrapping.md");
  expect(Object.keys(upstreamOptions.shape).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("the example config is valid", () => {
  const file = join(scratchFolder(), "servers.json");
  writeFileSync(file, codeBlock("docs/reference/wrapping.md", "jsonc"));
  expect(readConfig(file).map(({ target }) => target)).toMatchObject([
    { command: "npx" },
    { url: "https://crm.example.com/mcp" },
  ]);
});

test("the guide's command for any other client starts a working server", async () => {
  const typed = codeBlocks("docs/guide/install.md", "sh").find((code) => code.startsWith("spindl wrap"));
  const folder = scratchFolder();
  writeFileSync(join(folder, "hello.txt"), "");
  const local: Record<string, string[]> = {
    spindl: [],
    npx: [process.execPath],
    "-y": [],
    "@modelcontextprotocol/server-filesystem": [reference("filesystem")],
    "/path/to/data": [folder],
  };
  const words = (typed ?? "").trim().split(" ");
  const fs = await connectAdapter(
    words.flatMap((word) => local[word] ?? word),
    "stdio",
  );
  expect(await fs.text("fs_list_directory", { path: folder })).toContain("hello.txt");
});
