import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { LOCAL_SERVICE } from "@spindl/contracts";
import { createSpoolClient } from "@spindl/contracts/client";
import { dataFolder } from "@spindl/contracts/data-folder";
import open from "open";
import { chosenService, chosenUrl, publicUrl, type ServiceFlags } from "./chosen-service.js";

/** How long a browser has to read the HTML file that holds a shared service's token. */
const BROWSER_MS = 10_000;

/** Other users can read a browser's command line, so it gets a file that only this user can read. */
async function writeRedirect(address: string): Promise<string> {
  const file = join(dataFolder(), "open-dashboard.html");
  const attribute = address.replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  const html = `<!doctype html><title>spindl</title><meta http-equiv="refresh" content="0; url=${attribute}">\n`;
  await mkdir(dataFolder(), { recursive: true, mode: 0o700 });
  await rm(file, { force: true });
  await writeFile(file, html, { mode: 0o600, flag: "wx" });
  return file;
}

export async function openDashboard(flags: ServiceFlags & { browser: boolean }): Promise<void> {
  const { url, token } = await chosenService(flags);
  await createSpoolClient({ url, token }).whoami();
  const dashboard = `${(publicUrl(flags) ?? url).replace(/\/+$/, "")}/`;
  // A browser keeps the fragment to itself, so the token reaches no server's or proxy's log.
  const address = token ? `${dashboard}#token=${encodeURIComponent(token)}` : dashboard;
  if (!flags.browser) return console.log(address);

  console.log(`Opening ${dashboard}\nIf no browser shows it, run: spindl open --no-browser`);
  const file = await writeRedirect(address);
  await open(pathToFileURL(file).href);
  // The file can stay: the local service's token ends with the service, and lies in this folder anyway.
  if (chosenUrl(flags) === LOCAL_SERVICE) return;
  if (token) await delay(BROWSER_MS).then(() => rm(file, { force: true }));
}
