// Lays out a released commit with today's built package in place of its own.
import { execFileSync, execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build } from "esbuild";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const packagesOf = ({ dependencies, devDependencies }) =>
  Object.keys({ ...dependencies, ...devDependencies });

function extract(commit, tree) {
  try {
    execFileSync("git", ["cat-file", "-e", `${commit}^{commit}`], { stdio: "ignore" });
  } catch {
    throw new Error(
      `The released commit ${commit} is not in git's history. Use a full clone, or run: git fetch --unshallow`,
    );
  }
  mkdirSync(tree);
  execFileSync("tar", ["-x"], {
    cwd: tree,
    input: execFileSync("git", ["archive", commit], { maxBuffer: 1e9 }),
  });
}

/** Today's packages are linked. Those that today's package has dropped are installed as the release locked them. */
function providePackages(tree) {
  const today = packagesOf(readJson("package.json"));
  const locked = readJson(tree, "package-lock.json").packages;
  const dropped = packagesOf(readJson(tree, "package.json"))
    .filter((name) => !today.includes(name) && !name.startsWith("@types/"))
    .map((name) => [name, locked[`node_modules/${name}`].version]);
  rmSync(join(tree, "package-lock.json"));
  writeFileSync(join(tree, "package.json"), JSON.stringify({ dependencies: Object.fromEntries(dropped) }));
  if (dropped.length > 0) {
    const install = "npm install --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel error";
    execSync(install, { cwd: tree, stdio: ["ignore", "ignore", "inherit"] });
  }
  for (const name of today) {
    const link = join(tree, "node_modules", name);
    rmSync(link, { recursive: true, force: true });
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve("node_modules", name), link, "junction");
  }
}

/** The release's examples are programs written against it, so they replace today's. */
function providePackage(tree) {
  if (!existsSync("dist/cli.js")) throw new Error("There is no build to test. Run: npm run build");
  cpSync("package.json", join(tree, "package.json"));
  cpSync("dist", join(tree, "dist"), { recursive: true });
  const examples = join(tree, "apps/mcp-server/examples");
  return build({
    entryPoints: readdirSync(examples).flatMap((file) => (file.endsWith(".ts") ? join(examples, file) : [])),
    outdir: join(tree, "dist/examples"),
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    tsconfigRaw: {},
  });
}

/** A name that the package exports comes from today's build, and any other from the release's own source. */
async function aliasesOf(tree) {
  const client = join(tree, "dist/client.js");
  const exported = Object.keys(await import(client));
  const contracts = join(tree, "libs/contracts/src/with-todays-client.ts");
  writeFileSync(
    contracts,
    `export * from "./index.js"; export { ${exported} } from ${JSON.stringify(client)};`,
  );
  const paths = {
    ...readJson(tree, "tsconfig.base.json").compilerOptions.paths,
    spindl: ["dist/index.js"],
    "@spindl/contracts/client": [client],
    "@spindl/contracts": [contracts],
  };
  return Object.entries(paths).map(([name, [path]]) => ({
    find: new RegExp(`^${name}$`),
    replacement: resolve(tree, path),
  }));
}

/** Fills the new folder `tree`, and gives the aliases with which Vitest runs the tests there. */
export async function layOutRelease(commit, tree) {
  extract(commit, tree);
  providePackages(tree);
  await providePackage(tree);
  return aliasesOf(tree);
}
