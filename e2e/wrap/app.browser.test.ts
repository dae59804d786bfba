// A view and a host, both on the ext-apps SDK, with `wrap` between the host and the view's server.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { getToolUiResourceUri, isToolVisibilityAppOnly } from "@modelcontextprotocol/ext-apps/app-bridge";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { connectAdapter, type Json } from "../support/adapter.js";
import { launchBrowser } from "../support/browser.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";

const FLIGHTS = repoFile("node_modules/vega-datasets/data/flights-5k.json");

const VIEW = `
import { App } from "@modelcontextprotocol/ext-apps";
const app = new App({ name: "board", version: "1" });
function show(id, { structuredContent: { rows } }) {
  const textContent = rows.length + " flights, " + rows.reduce((sum, { delay }) => sum + delay, 0) + " minutes";
  document.body.append(Object.assign(document.createElement("p"), { id, textContent }));
}
app.ontoolresult = async (result) => {
  show("all", result);
  for (const name of ["late", "early"]) show(name, await app.callServerTool({ name, arguments: {} }));
};
app.connect();`;

const HOST = `
import { AppBridge, PostMessageTransport } from "@modelcontextprotocol/ext-apps/app-bridge";
window.showView = async (html, result) => {
  const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), { sandbox: "allow-scripts" }));
  const bridge = new AppBridge(null, { name: "host", version: "1" }, { serverTools: {} });
  bridge.oncalltool = (params) => window.callTool(params);
  bridge.oninitialized = () => bridge.sendToolInput({ arguments: {} }).then(() => bridge.sendToolResult(result));
  await bridge.connect(new PostMessageTransport(frame.contentWindow, frame.contentWindow));
  frame.srcdoc = html;
};`;

async function bundled(contents: string): Promise<string> {
  const stdin = { contents, resolveDir: repoFile("") };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, write: false });
  return outputFiles[0]?.text ?? "";
}

test.each([
  [["--prefix=air"], "air_board"],
  [["--keep-names", "--client=claude-desktop"], "board"],
])("a view renders its data through wrap %j", async (flags, name) => {
  const viewFile = join(scratchFolder(), "view.html");
  writeFileSync(viewFile, `<!doctype html><body><script>${await bundled(VIEW)}</script>`);
  const server = [process.execPath, repoFile("e2e/wrap/fixtures/app.mjs"), viewFile, FLIGHTS];
  const extensions = { "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } };
  const { client, call } = await connectAdapter(["wrap", ...flags, "--", ...server], "stdio", { extensions });

  const { tools } = await client.listTools();
  const listed = (wanted: string) => tools.find((tool: Json) => tool.name === wanted);
  const forModel = tools
    .filter((tool: Json) => !isToolVisibilityAppOnly(tool))
    .map((tool: Json) => tool.name);
  expect(forModel.filter((one: string) => /board|late|early/.test(one))).toEqual([
    name,
    name.replace("board", "early"),
  ]);
  const { contents } = await client.readResource({ uri: getToolUiResourceUri(listed(name)) });

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  // As hosts do, it lets a view call only a tool that is listed.
  await page.exposeFunction("callTool", (params: Json) => call(listed(params.name).name, params.arguments));
  await page.addScriptTag({ content: await bundled(HOST) });
  await page.evaluate(
    ([html, result]) => (window as Json).showView(html, result),
    [contents[0].text, await call(name)],
  );

  const delays: number[] = JSON.parse(readFileSync(FLIGHTS, "utf8")).map(({ delay }: Json) => delay);
  const expected = {
    all: delays,
    late: delays.filter((one) => one > 0),
    early: delays.filter((one) => one < 0),
  };
  for (const [id, some] of Object.entries(expected)) {
    const shown = await page.frameLocator("iframe").locator(`#${id}`).textContent();
    expect(shown).toBe(`${some.length} flights, ${some.reduce((sum, one) => sum + one)} minutes`);
  }
});
