import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import released from "../../../../e2e/install/written-by-2cf8e19.json" with { type: "json" };
import { given, home, write } from "../../../../e2e/support/client-files.js";
import { CLIENTS, type ClientName, findClientFiles } from "./clients.js";
import { Backup, backupsFolder } from "./files/backup.js";
import { fullLauncher } from "./launcher.js";

const wordsOf = ({ command, args }) => [command.path ?? command, command.args ?? args ?? []].flat();
const afterDashes = (entry) => wordsOf(entry).slice(wordsOf(entry).indexOf("--") + 1);
const comments = (text: string) => text.match(/(?:\/\/|#) \w.*|\/\*.*?\*\//g);

// biome-ignore-start lint/suspicious/noTemplateCurlyInString: these are the clients' own variables
const FS = '"command": "npx", "args": ["-y", "fs", "${HOME}/a b"]';
const SAMPLES: Record<ClientName, string> = {
  "claude-code": `{\n  "starts": 12345678901234567890,\n  "mcpServers": {\n    "fs": {"type": "stdio", ${FS}, "env": {"KEY": "s3cret"}},\n    "web": {"type": "http", "url": "https://a.example/mcp", "headers": {"Authorization": "Bearer s3cret"}}\n  }\n}`,
  "claude-desktop": `{"mcpServers":{"fs":{${FS}},"web":{"url":"https://a.example/mcp"}},"globalShortcut":""}`,
  cursor: `{\r\n\t"mcpServers": {\r\n\t\t"web": {\r\n\t\t\t"url": "https://a.example/mcp"\r\n\t\t},\r\n\t\t"fs": { ${FS}, "envFile": ".env" } // the last\r\n\t}\r\n}\r\n`,
  vscode: `// mine\n{\n    "inputs": [{ "id": "key", "password": true }],\n    "servers": {\n        /* files */\n        "fs": { ${FS}, "env": { "KEY": "\${input:key}" }, "cwd": "/srv", },\n        "web": { "type": "sse", "url": "https://a.example/mcp", },\n    },\n}\n`,
  codex: `# mine 😀\nmodel = 'o3'\n\n[mcp_servers.fs] # files\ncommand = 'npx' # quoted so\nargs = [\n  "-y", # yes\n  'fs',\n  "\${HOME}/a b",\n]\nenv_vars = ["KEY"]\n\n[mcp_servers.fs.env]\nKEY = "s3cret"\n\n[mcp_servers.web]\nurl = "https://a.example/mcp"\nhttp_headers = { Authorization = "Bearer s3cret" }\n\n[tui]\nratio = 1.0\n# the end\n`,
  gemini: `{ "theme": "dark", "mcpServers": { "fs": { ${FS}, "trust": true, "excludeTools": ["a.b"] }, "web": { "httpUrl": "https://a.example/mcp" } } }`,
  windsurf: `{\n  "mcpServers": {\n    "fs": {${FS}, "disabled": true},\n    "web": {"serverUrl": "https://a.example/mcp"}\n  }\n}\n`,
  zed: `// Zed settings\n{\n  "context_servers": {\n    "fs": { "command": { ${FS.replace("command", "path")}, "env": {} } },\n    "web": { "url": "https://a.example/mcp" }\n  },\n  "vim_mode": true\n}\n`,
  opencode: `{\n  "mcp": {\n    "fs": {"type": "local", "command": ["npx", "-y", "fs", "\${HOME}/a b"], "environment": {"KEY": "{env:KEY}"}},\n    "web": {"type": "remote", "url": "https://a.example/mcp", "enabled": true}\n  }\n}\n`,
  copilot: `{"mcpServers":{"fs":{"type":"local",${FS},"tools":["*"]},"web":{"type":"http","url":"https://a.example/mcp","tools":["a"]}}}`,
};
const COMMAND = ["npx", "-y", "fs", "${HOME}/a b"];
// biome-ignore-end lint/suspicious/noTemplateCurlyInString: as above

describe.each(Object.entries(SAMPLES) as [ClientName, string][])("%s", (name, sample) => {
  const { list } = CLIENTS[name];

  test("only the command changes, a second run changes nothing, and the bytes come back", () => {
    const file = given(name, sample);
    const before = file.value();
    expect(file.install()).toEqual({ fs: "wrap", web: "it is remote; see --remote", spindl: "add" });
    const installed = file.text();
    const after = file.value();
    const { fs: entry, spindl } = after[list];
    expect(afterDashes(entry)).toEqual(COMMAND);
    expect(wordsOf(entry).slice(0, 3)).toEqual([...fullLauncher(), "wrap"]);
    expect(wordsOf(spindl).slice(0, 3)).toEqual([...fullLauncher(), "mcp"]);
    for (const one of [entry, spindl]) {
      expect(wordsOf(one).slice(3, 7)).toEqual(["--installed", "--from-sql", "--client", name]);
    }
    const { command, args } = before[list].fs;
    expect({
      ...after,
      [list]: { ...after[list], spindl: undefined, fs: { ...entry, command, args } },
    }).toEqual({ ...before, ...(name === "codex" && { mcp_optional_startup_grace_ms: 5000 }) });
    expect(comments(installed)).toEqual(comments(sample));
    expect(/(?<!\r)\n/.test(installed)).toBe(/(?<!\r)\n/.test(sample));

    file.install();
    expect(file.text()).toBe(installed);
    expect(file.uninstall()).toEqual({ fs: "unwrap", spindl: "remove" });
    expect(file.text()).toBe(sample);
  });

  test("edits made since are kept, with or without the backup", () => {
    const change = (text: string) => text.replace("a b", "c d").replace("a.example", "b.example");
    for (const losesBackup of [false, true]) {
      const file = given(name, sample);
      file.install();
      file.edit(change);
      if (losesBackup) fs.rmSync(backupsFolder(), { recursive: true });
      file.uninstall();
      expect(file.text()).toBe(change(sample));
    }
  });

  test("with --remote, a URL is wrapped, its headers stay off the command line, and it comes back as edited", () => {
    const change = (text: string) =>
      text.replace("Bearer s3cret", "Bearer n: ew").replace("a.example", "b.example");
    const expected = given(name, change(sample)).value();
    const file = given(name, sample);
    file.install(true);
    const { web } = file.value()[list];
    expect(wordsOf(web).slice(-2)).toEqual(["--url", "https://a.example/mcp"]);
    expect(Object.keys(web).filter((key) => /url|headers/i.test(key))).toEqual([]);
    expect(wordsOf(web).join()).not.toContain("s3cret");
    file.edit(change);
    file.uninstall();
    expect(file.value()).toEqual(expected);
  });
});

describe.each(released.files)("what 2cf8e19 wrote for $client", ({ client, before, after }) => {
  const name = client as ClientName;

  test.each([false, true])("is undone, with or without an upgrade first (%s)", (upgrades) => {
    const file = given(name, after);
    new Backup(file.path).save(Buffer.from(before), Buffer.from(after));
    if (upgrades) file.install();
    file.uninstall();
    expect(file.text()).toBe(before);
  });

  test("is upgraded to what a new install writes", () => {
    const fresh = given(name, before);
    fresh.install(true);
    const expected = fresh.value();
    fresh.uninstall();
    const file = given(name, after);
    expect(file.install()).toEqual({ fs: "upgrade", web: "upgrade", spindl: "upgrade" });
    expect(file.value()).toEqual(expected);
    expect(file.install()).toMatchObject({ fs: "installed already" });
  });
});

test("an upgrade keeps a limit that the user set, and the server's own flags", () => {
  const { after } = released.files.find(({ client }) => client === "claude-code");
  const file = given("claude-code", after.replace("BYTES=50000", "BYTES=9000").replace('"-y"', '"--client"'));
  file.install();
  expect(wordsOf(file.value().mcpServers.fs).join(" ")).toMatch(
    /--client claude-code .*BYTES=9000 .* -- npx --client fs$/,
  );
});

test("in any layout, undoing the edits one by one gives the same text", () => {
  const gap = fc.constantFrom("", " ", "\n", "\r\n\t", "\n\n  ", " /* c */ ", " // c\n", "\n  // c\n  ");
  const entry = fc.constantFrom(
    '"command" : "a"',
    '"command":"\\u0061","args":[ ]',
    '"args":[\n"1",2,\n],"command":"a"',
  );
  const layout = fc.tuple(fc.array(gap, { minLength: 7, maxLength: 7 }), entry, fc.constantFrom("", ","));
  const check = fc.property(layout, ([[a, b, c, d, e, f, g], members, comma]) => {
    const sample = `{"n":1,${a}"mcpServers":{${b}"s":${c}{${d}${members}${comma}${e}}${f}${comma}${g}}}`;
    const file = given("cursor", sample);
    const words = wordsOf(file.value().mcpServers.s);
    file.install();
    expect(afterDashes(file.value().mcpServers.s)).toEqual(words);
    file.edit((text) => text.replace('"n":1', '"n":2'));
    file.uninstall();
    expect(file.text()).toBe(sample.replace('"n":1', '"n":2'));
  });
  fc.assert(check, { seed: 15, numRuns: 150 });
});

test.each([
  `n = 1\n[mcp_servers."my server"]\n  command = 'C:\\tools\\a.exe'`,
  `n = 1\r\n[mcp_servers]\r\na = { command = "😀", args = [] } # inline\r\n`,
  `n = 1\nmcp_servers.a.command = """a"""\n\n[other]\nb = 2\n`,
  `n = 1 \r\n[mcp_servers.a]  \ncommand = "a" \r\n[[list]]\nb = 2 \n  `,
  `n = 1\nmcp_servers = { a = { command = "a" } }\n`,
])("TOML written as %j", (sample) => {
  const file = given("codex", sample);
  const [before] = Object.values(file.value().mcp_servers);
  file.install();
  const { spindl, ...others } = file.value().mcp_servers;
  expect([spindl.args[1], ...Object.values(others).map(afterDashes)]).toEqual(["mcp", wordsOf(before)]);
  file.edit((text) => text.replace("n = 1", "n = 2"));
  file.uninstall();
  expect(file.text()).toBe(sample.replace("n = 1", "n = 2"));
});

test.each([
  `[mcp_servers]\nweb = { url = "https://a.example", http_headers = { "X Y" = "1", Z = "2" } }\n`,
  `[mcp_servers.web]\n# why\nurl = "https://a.example" # where\n[mcp_servers.web.http_headers]\nZ = "2"\n`,
])("a remote server in TOML written as %j", (sample) => {
  const file = given("codex", sample);
  const before = file.value();
  file.install(true);
  expect(Object.keys(file.value().mcp_servers.web)).toEqual(["command", "args", "env"]);
  file.edit((text) => `${text}\n`);
  file.uninstall();
  expect([file.value(), comments(file.text())]).toEqual([before, comments(sample)]);
});

test("what Codex adds after the entry, or to it, does not stand in the way", () => {
  const file = given("codex", SAMPLES.codex);
  file.install();
  file.edit(
    (text) => `${text}\n[mcp_servers.spindl.tools.a]\nb = 1\n\n# trusted\n[projects."/a"]\ntrust = true\n`,
  );
  file.uninstall();
  expect(file.text()).toBe(`${SAMPLES.codex}\n# trusted\n[projects."/a"]\ntrust = true\n`);
});

test("Claude Code's servers of each project are wrapped, and one that is added later too", () => {
  const stored = (servers: object) =>
    JSON.stringify({ projects: { "/p": { mcpServers: servers } } }, null, 2);
  const file = given("claude-code", stored({ a: { command: "a" } }));
  expect(file.install()).toEqual({ "a (/p)": "wrap", spindl: "add" });
  const value = file.value();
  value.projects["/p"].mcpServers.b = { command: "b", args: [] };
  file.edit(() => JSON.stringify(value, null, 2));
  expect(file.install()).toMatchObject({ "a (/p)": "installed already", "b (/p)": "wrap" });
  file.uninstall();
  expect(file.text()).toBe(stored({ a: { command: "a" }, b: { command: "b", args: [] } }));
});

test("a file from another machine is pointed at this one's paths, and keeps the user's flags", () => {
  const file = given("cursor", SAMPLES.cursor);
  file.install();
  const here = file.text().replace('"--keep-names"', '"--keep-names", "--lean"');
  file.edit(() => here.replaceAll("spindl-test-", "elsewhere-").replaceAll(/node(\.exe)?"/g, 'old-node"'));
  expect(file.install()).toMatchObject({ fs: "repair", spindl: "repair" });
  expect(file.text()).toBe(here);
});

test("entries that wrapping would break are left alone, and the user's own spindl entry keeps its name", () => {
  const mcpServers = {
    spindl: { command: "spindl", args: ["wrap", "--config", "a.json"] },
    own: { command: "node", args: ["server.mjs"], env: { SPOOLER_URL: "http://127.0.0.1:1" } },
    line: { command: "npx -y fs" },
    signed: { url: "https://a.example", oauth: { clientId: "a" } },
    extension: { settings: {} },
    odd: null,
    fs: { command: "/Applications/My App/server", args: ["mcp"] },
  };
  const file = given("cursor", JSON.stringify({ mcpServers }));
  expect(file.install(true)).toMatchObject({ fs: "wrap", "spindl-2": "add" });
  expect(file.value().mcpServers.fs.args).toContain("--set=SPINDL_TOOLS_ENTRY=spindl-2");
  expect({ ...file.value().mcpServers, fs: mcpServers.fs, "spindl-2": undefined }).toEqual(mcpServers);
});

test.each(["", "// nothing yet\n", "{}", '{"mcpServers":{}}'])("%j has nothing to wrap", (text) => {
  const file = given("cursor", text);
  expect([file.install(), file.text()]).toEqual([{}, text]);
});

test.each([
  ["UTF-8 with a mark", (text: string) => Buffer.from(`\uFEFF${text}`)],
  ["UTF-16", (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["big-endian UTF-16 without a mark", (text: string) => Buffer.from(text, "utf16le").swap16()],
])("%s stays so", (_, encode) => {
  const plain = given("codex", SAMPLES.codex);
  plain.install();
  const expected = encode(plain.text());
  const file = given("codex", encode(SAMPLES.codex));
  file.install();
  expect(fs.readFileSync(file.path)).toEqual(expected);
});

test.skipIf(process.platform === "win32")(
  "a link stays a link, the mode stays, and the backup is private",
  () => {
    const file = given("cursor", SAMPLES.cursor);
    const target = join(home, "dotfile");
    fs.renameSync(file.path, target);
    fs.symlinkSync(target, file.path);
    fs.chmodSync(target, 0o664);
    expect(file.install()).toMatchObject({ fs: "wrap" });
    expect([fs.readlinkSync(file.path), fs.statSync(target).mode & 0o777]).toEqual([target, 0o664]);
    const backup = join(backupsFolder(), fs.readdirSync(backupsFolder())[0], "mcp.json");
    expect([fs.readFileSync(backup, "utf8"), fs.statSync(backup).mode & 0o077]).toEqual([SAMPLES.cursor, 0]);
  },
);

test.each<[ClientName, string | Buffer, string]>([
  ["cursor", '{\n"mcpServers": {\n"a": {} "b": {}}}', "mcp.json:3: not valid JSON: comma expected"],
  ["cursor", Buffer.from('{\n"a": "é"}', "latin1"), "mcp.json:2: this is not UTF-8"],
  ["cursor", "[]", "mcp.json:1: the file must hold an object"],
  ["cursor", '{"mcpServers": []}', '"mcpServers" must be an object'],
  ["codex", 'a = 1\nkey = "s3cret\n', "config.toml:2: not valid TOML: Newline"],
])("a faulty file of %s is refused with its line and cause", (name, content, message) => {
  expect(() => given(name, content).install()).toThrow(message);
});

test.each([
  ["linux", ".config/Claude", ".config/Code/User", ".config/zed"],
  [
    "darwin",
    "Library/Application Support/Claude",
    "Library/Application Support/Code/User/profiles/a",
    ".config/zed",
  ],
  [
    "win32",
    "AppData/Local/Packages/Claude_x/LocalCache/Roaming/Claude",
    "AppData/Roaming/Code/User",
    "AppData/Roaming/Zed",
  ],
])("the files are found on %s", (platform, desktop, vscode, zed) => {
  vi.spyOn(process, "platform", "get").mockReturnValue(platform as NodeJS.Platform);
  const paths = [
    ...[".claude.json", `${desktop}/claude_desktop_config.json`, ".cursor/mcp.json", `${vscode}/mcp.json`],
    ...[".codex/config.toml", ".gemini/settings.json", ".codeium/windsurf/mcp_config.json"],
    `${platform === "win32" ? "AppData/Roaming" : ".config"}/devin/mcp_config.json`,
    ...[`${zed}/settings.json`, ".config/opencode/opencode.jsonc", ".copilot/mcp-config.json"],
  ].map((path) => join(home, path));
  for (const path of paths) write(path, "");
  expect(findClientFiles().flatMap(({ path, shared }) => (shared ? [] : path))).toEqual(paths);
});
