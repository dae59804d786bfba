// Bundles the workspace projects into dist/. Dependencies stay external.
import { existsSync } from "node:fs";
import { build } from "esbuild";

const common = {
  bundle: true,
  format: "esm",
  packages: "external",
  tsconfig: "tsconfig.base.json",
  outdir: "dist",
  logLevel: "warning",
};
const node = { ...common, platform: "node", target: "node20", splitting: true };
const present = (entries) =>
  Object.fromEntries(Object.entries(entries).filter(([, file]) => existsSync(file)));

await Promise.all([
  build({
    ...node,
    entryPoints: present({ index: "apps/mcp-server/src/index.ts", cli: "apps/mcp-server/src/cli/main.ts" }),
  }),
  build({
    ...node,
    entryPoints: present({
      service: "apps/spool-service/src/main.ts",
      worker: "apps/spool-service/src/worker.ts",
    }),
  }),
  build({ ...common, platform: "neutral", entryPoints: { client: "libs/contracts/src/client/index.ts" } }),
]);
