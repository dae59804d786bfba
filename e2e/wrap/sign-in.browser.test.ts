import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { eventually, scratchFolder } from "../support/processes.js";
import { newUser, startWorld } from "./oauth-world.js";

test("sign-in, refresh and logout, with Chromium filling in the issuer's forms", async () => {
  const { issuer, server } = await startWorld();
  // The user's default browser is a script that notes each address, which Chromium then visits.
  const opener = join(scratchFolder(), "browser");
  writeFileSync(opener, `#!/bin/sh\necho "$1" >> "$0.opened"\n`, { mode: 0o755 });
  const opened = () => readFileSync(`${opener}.opened`, "utf8").trim().split("\n");
  const user = newUser(server.url, {
    BROWSER: opener,
    DISPLAY: "",
    WAYLAND_DISPLAY: "",
    XDG_CURRENT_DESKTOP: "X-Generic",
  });
  const up = await user.adapter();
  expect(await up.text("up_list_tools")).toContain(`spindl login ${server.url}`);

  issuer.state.tokenSeconds = 3;
  const login = user.run("login");
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto((await eventually(opened))[0] ?? "");
  await page.fill("[name=login]", "ann");
  await page.fill("[name=password]", "any");
  await page.click("[type=submit]");
  await page.getByRole("button", { name: "Continue" }).click();
  await page.getByText("You can close this tab").waitFor();
  expect(await login).toMatchObject({ code: 0, stdout: `Signed in to ${server.url}.\n` });

  const first = user.stored().tokens;
  await eventually(async () => expect(await up.names()).toContain("up_whoami"));
  issuer.state.tokenSeconds = 3600;
  await eventually(async () => expect(await issuer.findToken(first.access)).toBeUndefined());
  expect(await up.json("up_whoami")).toBe("ann");
  const { refresh } = user.stored().tokens;
  expect(refresh).not.toBe(first.refresh);

  expect(await user.run("logout")).toMatchObject({ code: 0, stderr: "" });
  expect(await issuer.provider.RefreshToken.find(refresh)).toBeUndefined();
  expect((await up.json("up_whoami")).error.error_message).toContain(`spindl login ${server.url}`);
  expect(opened()).toHaveLength(1);
});
