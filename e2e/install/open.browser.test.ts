import { chmodSync, existsSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { newPage } from "../dashboard/dashboard.js";
import type { Json } from "../support/adapter.js";
import { eventually } from "../support/processes.js";
import { AWKWARD } from "../wrap/support.js";
import { scratchHome } from "./scratch-home.js";

test.runIf(process.platform === "linux")(
  "open shows two servers' spools, with the token in no command or request",
  async () => {
    const user = scratchHome();
    const server = { command: "node", args: [AWKWARD] };
    user.write(".cursor/mcp.json", JSON.stringify({ mcpServers: { orders: server, people: server } }));
    await user.run(["install", "--yes"]);
    const { orders, people }: Json = JSON.parse(user.read(".cursor/mcp.json")).mcpServers;
    for (const entry of [orders, people]) await (await user.start(entry)).call("typed", { count: 500 });

    user.write(
      "bin/browser",
      '#!/bin/sh\nprintf %s "$1" > "$HOME/draft" && mv "$HOME/draft" "$HOME/opened"\n',
    );
    chmodSync(join(user.home, "bin/browser"), 0o755);
    const PATH = join(user.home, "bin") + delimiter + process.env.PATH;
    const desktop = {
      PATH,
      BROWSER: "browser",
      DISPLAY: "",
      WAYLAND_DISPLAY: "",
      XDG_CURRENT_DESKTOP: "X-Generic",
    };
    const { stdout } = await user.run(["open"], desktop);
    await eventually(() => expect(existsSync(join(user.home, "opened"))).toBe(true));
    const opened = user.read("opened");
    expect(statSync(fileURLToPath(opened)).mode & 0o077).toBe(0);

    const page = await newPage();
    const requested: string[] = [];
    page.on("request", (request) => requested.push(request.url().split("#")[0]));
    await page.goto(opened);
    for (const name of ["orders", "people"]) await page.getByText(name).first().waitFor();
    const { url, token } = user.address();
    expect(page.url()).toBe(`${url}/`);
    expect([stdout, opened, ...requested].join()).not.toContain(token);
    await page.reload();
    await page.getByRole("button", { name: "Sign out" }).waitFor();
  },
);
