// Node 20 cannot run TypeScript, so the benchmark is bundled first.
import { build } from "esbuild";

await build({
  entryPoints: { main: "bench/main.ts" },
  outdir: ".cache/bench",
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  tsconfig: "tsconfig.base.json",
});
await import("../.cache/bench/main.js");
