import { readFile } from "node:fs/promises";

/** A file of the vega-datasets package, whose datapackage.json credits each source. */
export function readDataset(file: string): Promise<string> {
  return readFile(new URL(`../data/${file}`, import.meta.resolve("vega-datasets")), "utf8");
}
