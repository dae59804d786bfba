import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, linkSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { built } from "../support/files.js";
import { scratchHome } from "./scratch-home.js";

const CURSOR = ".cursor/mcp.json";

test.skipIf(process.platform === "win32")("an entry names the path that outlasts a version of Node", () => {
  const user = scratchHome();
  let node = join(user.home, "node");
  try {
    linkSync(process.execPath, node);
  } catch {
    copyFileSync(process.execPath, node);
  }
  const installWith = (versioned: string, provide?: () => void) => {
    mkdirSync(dirname(join(user.home, versioned)), { recursive: true });
    renameSync(node, join(user.home, versioned));
    node = join(user.home, versioned);
    provide?.();
    const options = { cwd: user.home, env: { ...user.env, PATH: dirname(node) } };
    execFileSync(node, [built("cli.js"), "install", "--yes"], options);
    return JSON.parse(user.read(CURSOR)).mcpServers.a.command.slice(user.home.length + 1);
  };
  const shim = (path: string, starts?: string) => () => {
    user.write(path, `#!/bin/sh\nexec "${starts ?? node}" "$@"\n`);
    chmodSync(join(user.home, path), 0o755);
  };
  user.write(CURSOR, '{"mcpServers":{"a":{"command":"a"}}}');

  const mise = "mise/installs/node/22.1.0/bin/node";
  expect(installWith(mise, shim("mise/shims/node", "not-on-the-path"))).toBe(mise);
  expect(installWith(mise, shim("mise/shims/node"))).toBe("mise/shims/node");
  expect(installWith(".asdf/installs/nodejs/22.1.0/bin/node", shim(".asdf/shims/node"))).toBe(
    ".asdf/shims/node",
  );
  expect(installWith(".volta/tools/image/node/22.1.0/bin/node", shim(".volta/bin/node"))).toBe(
    ".volta/bin/node",
  );
  const alias = () => {
    mkdirSync(join(user.home, "fnm/aliases"));
    symlinkSync(dirname(dirname(node)), join(user.home, "fnm/aliases/default"));
  };
  expect(installWith("fnm/node-versions/v22.1.0/installation/bin/node", alias)).toBe(
    "fnm/aliases/default/bin/node",
  );
});
