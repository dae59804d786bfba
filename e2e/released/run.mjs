// Runs the releases' black-box tests against today's build. An argument is a release, or a part of a test file's path.
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, relative } from "node:path";
import { startVitest } from "vitest/node";
import { parse } from "yaml";
import { layOutRelease } from "./release-tree.mjs";
import { expectedFailures, fileOf, verdictOf } from "./verdict.mjs";

const LIST = "e2e/released/releases.yaml";
/** A suite other than the slow one needs more than Node, and has its name before `.test.ts`. */
const NEEDS_ONLY_NODE = /^[^.]+(\.slow)?\.test\.ts$/;

// Every value is read as text, as a commit such as 123e456 looks like a number.
const list = parse(readFileSync(LIST, "utf8"), { schema: "failsafe" });
const words = process.argv.slice(2);
const named = list.releases.filter((release) => words.includes(release));
const parts = words.filter((word) => !named.includes(word));
const isChosen = (file) => parts.length === 0 || parts.some((part) => `e2e/${file}`.includes(part));
/** An entry that starts with a release holds for that one alone. */
const isLeftOut = (release, name) =>
  [name, `${release} ${name}`].some((entry) => list.left_out.includes(entry));

async function projectOf(release, folder) {
  const root = join(folder, release);
  const alias = await layOutRelease(release, root);
  const include = readdirSync(join(root, "e2e"), { recursive: true })
    .filter((file) => NEEDS_ONLY_NODE.test(file) && !isLeftOut(release, file) && isChosen(file))
    .map((file) => `e2e/${file}`);
  // Node loads the built package itself, as it does for a user.
  const server = { deps: { external: [/\/dist\//] } };
  const test = { name: release, root, include, server, testTimeout: 120_000, hookTimeout: 120_000 };
  return { resolve: { alias }, test };
}

function describeErrors(errors) {
  const describe = ({ message, diff, stacks = [] }) => {
    const places = stacks.flatMap(
      ({ file, line }) => file.match(/e2e\/.*/)?.map((path) => `at ${path}:${line}`) ?? [],
    );
    return [message?.slice(0, 2000), diff?.slice(0, 2000), ...places].filter(Boolean).join("\n");
  };
  return errors.map(describe).join("\n");
}

/** A file or group that fails outside its tests, as in an import or a hook, is a result too. */
function resultsOf(module) {
  const release = module.project.name;
  const file = relative(join(module.project.config.root, "e2e"), module.moduleId);
  const nameOf = ({ fullName }) => (fullName ? `${file} > ${fullName}` : file);
  const broken = [module, ...module.children.allSuites()]
    .filter((group) => group.errors().length > 0)
    .map((group) => ({ release, name: nameOf(group), error: describeErrors(group.errors()) }));
  const tests = [...module.children.allTests()].flatMap((test) => {
    const { state, errors } = test.result();
    if (state === "skipped" || isLeftOut(release, nameOf(test))) return [];
    return {
      release,
      name: nameOf(test),
      ...(state !== "passed" && { error: describeErrors(errors ?? []) }),
    };
  });
  const results = [...broken, ...tests];
  const seconds = Math.round(module.diagnostic().duration / 1000);
  console.log(`${release} ${file}: ${tests.length} tests, ${seconds} s`);
  for (const { name, error } of results) if (error !== undefined) console.log(`  differs: ${name}`);
  return results;
}

async function run(folder) {
  const releases = named.length > 0 ? named : list.releases;
  const expected = expectedFailures(list).filter(
    ({ release, name }) => releases.includes(release) && isChosen(fileOf(name)),
  );
  const all = await Promise.all(releases.map((release) => projectOf(release, folder)));
  const projects = all.filter(({ test }) => test.include.length > 0);
  if (projects.length === 0) throw new Error(`No release or test file matches: ${words.join(" ")}`);

  const results = [];
  const reporter = {
    onTestModuleEnd: (module) => void results.push(...resultsOf(module)),
    onTestRunEnd(_, errors) {
      if (errors.length > 0)
        results.push({ release: "Unhandled", name: "errors", error: describeErrors(errors) });
    },
  };
  // Many of the tests only wait, for a restart or a deadline, so there is one more worker than there are cores.
  const maxWorkers = Math.min(availableParallelism() + 1, 8);
  const options = { config: false, root: folder, watch: false, maxWorkers, projects, reporters: [reporter] };
  await (await startVitest("test", [], options)).close();
  // A file that was asked for need not be in every release.
  const due = parts.length > 0 ? projects.map(({ test }) => test.name) : releases;
  return verdictOf(results, expected, due);
}

const folder = realpathSync(mkdtempSync(join(tmpdir(), "spindl-released-")));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
const { passed, differences, faults } = await run(folder).catch((error) => {
  console.error(error.message);
  process.exit(1);
});

for (const fault of faults) console.log(`\nFAIL ${fault}`);
if (faults.length > 0) console.log(`\nMend each break. Only an expected difference belongs in ${LIST}.`);
console.log(`\n${passed} passed, ${differences} differ as listed, ${faults.length} failed`);
if (process.env.TEST_REPORTS) {
  const report = { numPassedTests: passed, numFailedTests: faults.length };
  writeFileSync(join(process.env.TEST_REPORTS, "released.json"), JSON.stringify(report));
}
// Vitest has set it to 1 if any test failed, though that may be a listed difference.
process.exitCode = faults.length > 0 ? 1 : 0;
