import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("a browser bundle holds no server code and no zod", async () => {
  const { metafile, outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL("index.ts", import.meta.url))],
    platform: "browser",
    format: "esm",
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  });
  const files = Object.keys(metafile.inputs);
  const packages = files.flatMap((file) => /.*node_modules\/([^/]+)/.exec(file)?.[1] ?? []);
  expect([...new Set(packages)]).toEqual(["eventsource-parser"]);
  expect(files.filter((file) => /(router|requests|settings)\.ts$/.test(file))).toEqual([]);
  expect(outputFiles[0]?.contents.length).toBeLessThan(20_000);
});
