import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { AGGREGATE_FUNCTIONS, COLUMN_FUNCTIONS, OPERATORS, SPOOLER_SETTINGS } from "@spindl/contracts";
import { expect, test } from "vitest";
import { readDoc } from "../support/docs.js";
import { repoFile } from "../support/files.js";

const pages = readdirSync(repoFile("docs"))
  .filter((file) => file.endsWith(".md"))
  .map((file) => `docs/${file}`);

test("the README lists every page", () => {
  expect(pages.filter((page) => !readDoc("README.md").includes(`(${page})`))).toEqual([]);
});

test.each(["README.md", ...pages])("the links in %s lead somewhere", (page) => {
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

test("every operator, function and setting is documented", () => {
  const words = [OPERATORS, AGGREGATE_FUNCTIONS, COLUMN_FUNCTIONS].flatMap(Object.keys);
  expect(words.filter((word) => !new RegExp(`\`${word}[\`(]`).test(readDoc("docs/querying.md")))).toEqual([]);
  const manual = pages.map(readDoc).join();
  expect(Object.values(SPOOLER_SETTINGS).filter(({ variable }) => !manual.includes(variable))).toEqual([]);
});
