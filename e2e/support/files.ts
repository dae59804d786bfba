import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const repoFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const built = (file: string) => repoFile(`dist/${file}`);

/** The text of a file in an installed package. */
export const dataFile = (path: string) => readFileSync(repoFile(`node_modules/${path}`), "utf8");

/** A temporary folder, which the caller removes. */
export const newFolder = () => mkdtempSync(join(tmpdir(), "spindl-test-"));
