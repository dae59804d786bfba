// Builds the package into dist/: the named projects, or all of them.
import { readdirSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { emitDeclarations } from "./declarations.mjs";
import { writeTokenTable } from "./token-table.mjs";

const common = {
  bundle: true,
  format: "esm",
  packages: "external",
  tsconfig: "tsconfig.base.json",
  outdir: "dist",
  logLevel: "warning",
};

/** Code is split, so that what is imported lazily is not even parsed at start-up. */
function bundle(name, entryPoints, options = { platform: "node", target: "node20" }) {
  rmSync(`dist/${name}`, { recursive: true, force: true });
  return build({ ...common, entryPoints, splitting: true, chunkNames: `${name}/[name]-[hash]`, ...options });
}

function bundleExamples() {
  const folder = "apps/mcp-server/examples";
  const entryPoints = readdirSync(folder).filter((file) => file.endsWith(".ts"));
  // Examples import the built package by its name, as a user's code does.
  const options = {
    ...common,
    tsconfig: undefined,
    tsconfigRaw: {},
    platform: "node",
    outdir: "dist/examples",
  };
  return build({ ...options, entryPoints: entryPoints.map((file) => `${folder}/${file}`) });
}

const PROJECTS = {
  contracts: {
    types: "libs/contracts",
    code: () =>
      bundle(
        "client",
        { client: "libs/contracts/src/client/index.ts" },
        { platform: "neutral", external: ["node:*"] },
      ),
  },
  prefix: { types: "libs/prefix" },
  "tool-kit": { types: "libs/tool-kit" },
  "mcp-server": {
    types: "apps/mcp-server",
    code: () =>
      Promise.all([
        bundle("adapter", { index: "apps/mcp-server/src/index.ts", cli: "apps/mcp-server/src/cli/main.ts" }),
        bundleExamples(),
        writeTokenTable(),
      ]),
  },
  "spool-service": {
    code: () =>
      bundle("service", {
        service: "apps/spool-service/src/main.ts",
        "query-process": "apps/spool-service/src/query-process.ts",
        worker: "apps/spool-service/src/worker.ts",
      }),
  },
  dashboard: {
    code: async () => (await import("vite")).build({ root: "apps/dashboard", logLevel: "warn" }),
  },
};

const flags = process.argv.slice(2);
const named = flags.filter((name) => name !== "--no-types");
const projects = (named.length > 0 ? named : Object.keys(PROJECTS)).map((name) => {
  if (!Object.hasOwn(PROJECTS, name)) throw new Error(`Unknown project "${name}".`);
  return PROJECTS[name];
});

await Promise.all(projects.map(({ code }) => code?.()));
if (!flags.includes("--no-types")) await emitDeclarations(projects.flatMap(({ types }) => types ?? []));
