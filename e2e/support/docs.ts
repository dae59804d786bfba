import { readFileSync } from "node:fs";

export const readDoc = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

/** A page's first code block in a language. */
export const codeBlock = (path: string, language: string) =>
  readDoc(path).split(`\`\`\`${language}\n`)[1].split("```")[0];
