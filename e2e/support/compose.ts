import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { repoFile } from "./files.js";

/** The services of a compose file, with each variable at its default. */
export function servicesOf(file: string) {
  const text = readFileSync(repoFile(file), "utf8").replace(/\$\{\w+:-(.*?)\}/g, "$1");
  return parse(text, { merge: true }).services;
}
