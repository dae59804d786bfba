import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { describe, expect, test } from "vitest";

const read = (file) => readFileSync(file, "utf8");
const foldersIn = (parent) => readdirSync(parent).map((name) => `${parent}/${name}`);
const PROJECTS = [...foldersIn("apps"), ...foldersIn("libs")];

const sourceFiles = (project) =>
  readdirSync(`${project}/src`, { recursive: true })
    .map((file) => `${project}/src/${file.replaceAll("\\", "/")}`)
    .filter((file) => /\.tsx?$/.test(file) && !file.includes(".test."));
const importsOf = (file) =>
  [...read(file).matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, specifier]) => specifier);
const withoutExtension = (file) => file.replace(/\.[jt]sx?$/, "");

/** An import counts for the two siblings, files or folders, at which the paths part. */
function siblingsOf(from, to) {
  const [source, target] = [from, to].map((file) => withoutExtension(file).split("/"));
  const depth = source.findIndex((name, index) => name !== target[index]) + 1;
  return depth > 0 ? [[source, target].map((path) => path.slice(0, depth).join("/"))] : [];
}

function findCircle(edges) {
  const cleared = new Set();
  function follow(path) {
    const last = path.at(-1);
    if (path.indexOf(last) < path.length - 1) return path.slice(path.indexOf(last));
    if (cleared.has(last)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === last && follow([...path, to]);
      if (circle) return circle;
    }
    cleared.add(last);
    return undefined;
  }
  return edges.map(([from]) => follow([from])).find(Boolean);
}

test("two folders that point at each other are found", () => {
  const edges = [...siblingsOf("src/a/x.ts", "src/b/y.js"), ...siblingsOf("src/b/z.ts", "src/a/w.js")];
  expect(findCircle(edges)).toEqual(["src/a", "src/b", "src/a"]);
});

describe.each(PROJECTS)("%s", (project) => {
  const files = sourceFiles(project);

  test("imports run one way, between files and between folders", () => {
    const edges = files.flatMap((file) =>
      importsOf(file)
        .filter((specifier) => specifier.startsWith("."))
        .flatMap((specifier) => siblingsOf(file, posix.join(posix.dirname(file), specifier))),
    );
    expect(edges.length).toBeGreaterThan(0);
    expect(findCircle(edges)).toBeUndefined();
  });

  test("Nx knows the projects that it imports", () => {
    const imported = files.flatMap(importsOf).flatMap((name) => /^@spindl\/([^/]+)/.exec(name)?.[1] ?? []);
    const { implicitDependencies } = JSON.parse(read(`${project}/project.json`));
    expect(new Set(implicitDependencies)).toEqual(new Set(imported));
  });
});
