// Builds the package into dist/: the named projects, or all of them.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { writeLicences } from "./bundled-licences.mjs";
import { commandPlugin, hookPlugin } from "./command-plugin.mjs";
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

const FOR_NODE = { platform: "node", target: "node20" };

/** Code is split, so that what is imported lazily is not even parsed at start-up. */
function bundle(name, entryPoints, options = FOR_NODE) {
  rmSync(`dist/${name}`, { recursive: true, force: true });
  return build({ ...common, entryPoints, splitting: true, chunkNames: `${name}/[name]-[hash]`, ...options });
}

/** Holds all libraries but the `external` ones, as Node takes several times as long to load their hundreds of files. */
async function bundleWithLibraries(name, entryPoints, options) {
  const { metafile } = await bundle(name, entryPoints, {
    ...FOR_NODE,
    packages: "bundle",
    // For the libraries that are CommonJS.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
    metafile: true,
    ...options,
  });
  writeLicences(`dist/${name}/LICENCES.txt`, metafile);
}

/**
 * An adapter waits for the service to start. The libraries that it seldom needs, and the native one, stay outside.
 * Its code imports Zod as `* as z`, as `{ z }` would bring all of that library's translations along.
 */
function bundleService() {
  const entryPoints = {
    service: "apps/spool-service/src/main.ts",
    "query-process": "apps/spool-service/src/query-process.ts",
    worker: "apps/spool-service/src/worker.ts",
  };
  return bundleWithLibraries("service", entryPoints, { external: ["better-sqlite3", "pg", "unpdf"] });
}

/** A client waits for the command to start, so it holds the libraries that every adapter loads. */
function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const isHeld = /^(@modelcontextprotocol\/(client|server)|zod|commander|cross-spawn|eventsource-parser)$/;
  const external = Object.keys(dependencies).filter((name) => !isHeld.test(name));
  return bundleWithLibraries(
    "command",
    { cli: "apps/cli/src/main.ts" },
    { external, plugins: [commandPlugin], minifyWhitespace: true, minifySyntax: true },
  );
}

/** A client runs the first file after every tool. It loads the second only for a large result. */
async function bundleHook() {
  const host = { "hook/host": "apps/cli/src/hook/host.ts" };
  await bundleWithLibraries("hook", host, {
    mainFields: ["module", "main"],
    plugins: [commandPlugin, hookPlugin],
    splitting: false,
    minify: true,
  });
  await build({
    ...common,
    ...FOR_NODE,
    entryPoints: { "hook/main": "apps/cli/src/hook/main.ts" },
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    external: ["./host.js"],
  });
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
  core: { types: "libs/core" },
  prefix: { types: "libs/prefix" },
  "tool-kit": { types: "libs/tool-kit" },
  "mcp-server": { types: "apps/mcp-server" },
  cli: {
    code: () =>
      Promise.all([
        // `spindl run` lies with the framework, as it shares its classes and libraries with a user's module.
        bundle("adapter", { index: "apps/mcp-server/src/index.ts", run: "apps/cli/src/run.ts" }),
        bundleCommand(),
        bundleHook(),
        bundleExamples(),
        writeTokenTable(),
      ]),
  },
  "spool-service": {
    code: bundleService,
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
