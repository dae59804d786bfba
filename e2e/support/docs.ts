import { readFileSync } from "node:fs";
import { repoFile } from "./files.js";

export const readDoc = (path: string) => readFileSync(repoFile(path), "utf8");

export const codeBlocks = (path: string, language: string) =>
  readDoc(path)
    .split(`\`\`\`${language}\n`)
    .slice(1)
    .map((rest) => rest.split("```")[0]);

/** A page's first code block in a language. */
export const codeBlock = (path: string, language: string) => codeBlocks(path, language)[0];
