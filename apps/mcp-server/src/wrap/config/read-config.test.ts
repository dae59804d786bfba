// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the config files' variables
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { readConfig } from "./read-config.js";

const project = mkdtempSync(join(tmpdir(), "spindl-test-"));
mkdirSync(join(project, ".vscode"));
afterAll(() => rmSync(project, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

function read(content: string | Buffer) {
  const file = join(project, ".vscode", "mcp.json");
  writeFileSync(file, content);
  return readConfig(file);
}
const targetOf = (entry: object) => read(JSON.stringify({ mcpServers: { a: entry } }))[0]?.target;

const SERVERS = '{ "a": { "command": "npx", "args": ["Évora", 8] } }';
const PLAIN = `{ "mcpServers": ${SERVERS} }`;
const utf16 = (text: string) => Buffer.from(text, "utf16le");

test.each([
  ["comments and trailing commas", `// mine\r\n{ /* all */ "mcpServers": ${SERVERS}, }`],
  ["a byte-order mark", `\ufeff${PLAIN}`],
  ["UTF-16", utf16(`\ufeff${PLAIN}`)],
  ["UTF-16 with no mark", utf16(PLAIN)],
  ["big-endian UTF-16", utf16(`\ufeff${PLAIN}`).swap16()],
  ["VS Code's mcp.json", `{ "inputs": [], "servers": ${SERVERS} }`],
  ["VS Code's settings.json", `{ "editor.tabSize": 2, "mcp": { "servers": ${SERVERS} } }`],
  ["a disabled server", PLAIN.replace('"a":', '"off": { "disabled": true }, "a":')],
])("reads %s", (_, content) => {
  expect(read(content)).toEqual([
    { name: "a", options: {}, target: { command: "npx", args: ["Évora", "8"], env: {} } },
  ]);
});

test("fills in the editors' variables, once", () => {
  vi.stubEnv("KEY", "$& ${KEY}");
  writeFileSync(join(project, ".env"), "A=file\nB=file\n");
  const args = ["${KEY}", "${env:KEY}", "${NO_SUCH:-usual}", "${workspaceFolder}", "$KEY"];
  expect(targetOf({ command: "x", args, envFile: ".env", env: { B: "entry", C: null }, cwd: "." })).toEqual({
    command: "x",
    args: ["$& ${KEY}", "$& ${KEY}", "usual", project, "$KEY"],
    env: { A: "file", B: "entry" },
    cwd: project,
  });
  const remote = { url: "https://mcp.example/sse", headers: { Key: "${NO_SUCH:-k}" }, type: "sse" };
  expect(targetOf(remote)).toEqual({ url: remote.url, headers: { Key: "k" }, sse: true });
});

test.each([
  [{ command: "${NO_SUCH}" }, "the environment variable NO_SUCH is not set"],
  [{ command: "x", env: { KEY: "${input:key}" } }, "only VS Code can ask for ${input:key}"],
  [{ url: "mcp.example" }, "must begin with http"],
  [{ url: "https://mcp.example", headers: { Key: "a\nb" } }, 'the header "Key"'],
])("%j fails only that server", (entry, cause) => {
  expect((targetOf(entry) as Error).message).toContain(cause);
});

test.each([
  ['{\n"mcpServers": {\n"a": {}\n"b": {}}}', ":4: not valid JSON: comma expected"],
  [
    '{"mcpServers": {"a":\n{"command": "C:\\Tools\\x"}}}',
    ":2: not valid JSON: invalid escape character (write each",
  ],
  ["", ":1: not valid JSON"],
  [Buffer.from(`\n\n${PLAIN}`, "latin1"), ":3: this is not UTF-8"],
  ['{"mcpServers": {"a": {"command": "x",\n"args": "-y"}}}', ":2: mcpServers.a.args:"],
  [
    '{"mcpServers": {"a": {"command": "x", "spindl": {\n"aproval": true}}}}',
    ":2: mcpServers.a.spindl.aproval:",
  ],
  ['{"servers": {\n"a": {"comand": "x"}}}', ':2: servers.a: needs a "command" or a "url"'],
  ['{"tools": {}}', "no server is enabled"],
])("%j is refused with its line and cause", (content, message) => {
  expect(() => read(content)).toThrow(message);
});
