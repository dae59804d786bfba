import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { AGGREGATE_FUNCTIONS, COLUMN_FUNCTIONS, OPERATORS } from "@spindl/contracts";
import { expect, test } from "vitest";
import { readDoc } from "../support/docs.js";
import { repoFile } from "../support/files.js";
import { commandsDoc, settingsDoc } from "./generated-docs.js";

const pages = ["docs/guide", "docs/reference"].flatMap((folder) =>
  readdirSync(repoFile(folder))
    .filter((file) => file.endsWith(".md"))
    .map((file) => `${folder}/${file}`),
);
const everyPage = ["README.md", "CONTRIBUTING.md", "bench/results.md", ...pages];

test.each([
  ["settings", settingsDoc],
  ["commands", commandsDoc],
])("the page of %s is current; if not, run `npm run docs`", async (name, generate) => {
  await expect(await generate()).toMatchFileSnapshot(repoFile(`docs/reference/${name}.md`));
});

test("the README lists every page", () => {
  expect(pages.filter((page) => !readDoc("README.md").includes(`(${page})`))).toEqual([]);
});

test.each(everyPage)("the links in %s lead somewhere", (page) => {
  const slug = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .trim()
      .replaceAll(" ", "-");
  const broken = [...readDoc(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(repoFile(target))) return true;
      return (
        anchor &&
        !readDoc(target)
          .match(/^#+ .*/gm)
          ?.map(slug)
          .includes(anchor)
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

/** The paths in code spans. Under a heading that names a folder, they may be relative to that folder. */
function pathsIn(page: string) {
  const isFromRoot = (path: string) => /^(apps|libs|e2e|bench|scripts|deploy|docs|\.ci)\//.test(path);
  return readDoc(page)
    .split(/^(?=#+ )/m)
    .flatMap((section) => {
      const folder = /^#+ .*`(\S+\/)`/.exec(section)?.[1];
      const paths = Array.from(section.matchAll(/`([\w.-]+\/[\w./-]*)`/g), ([, path]) => path);
      return paths.flatMap((path) => {
        if (isFromRoot(path)) return [path];
        return folder ? [folder + path] : [];
      });
    });
}

test.each(everyPage)("the paths that %s names exist", (page) => {
  expect(pathsIn(page).filter((path) => !existsSync(repoFile(path)))).toEqual([]);
});

test("the map in CONTRIBUTING.md has every folder of the larger projects", () => {
  const folders = [
    "apps/spool-service/src",
    "apps/mcp-server/src",
    "apps/cli/src",
    "libs/core/src",
    "libs/tool-kit/src",
  ].flatMap((parent) =>
    readdirSync(repoFile(parent), { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => `${parent}/${name}/`),
  );
  const named = pathsIn("CONTRIBUTING.md");
  expect(folders.filter((folder) => !named.some((path) => path.startsWith(folder)))).toEqual([]);
});

test("every operator and function of the structured tools is documented", () => {
  const words = [OPERATORS, AGGREGATE_FUNCTIONS, COLUMN_FUNCTIONS].flatMap(Object.keys);
  expect(
    words.filter((word) => !new RegExp(`\`${word}[\`(]`).test(readDoc("docs/reference/structured-tools.md"))),
  ).toEqual([]);
});
