import { existsSync, readFileSync } from "node:fs";
import { isJsonObject, messageOf } from "@spindl/contracts";
import { readJsonc, readText } from "@spindl/mcp-server/wrap/config/jsonc-file";
import { stripComments } from "jsonc-parser";
import { ConfigText } from "./config-text.js";
import { jsonSyntax } from "./json-syntax.js";
import { tomlSyntax } from "./toml-syntax.js";

export interface ConfigFile {
  bytes: Buffer;
  config: ConfigText;
  /** Writes a text in this file's encoding. */
  encode(text: string): Buffer;
}

const ENCODERS = ["", "\uFEFF"].flatMap((mark): ConfigFile["encode"][] => [
  (text) => Buffer.from(mark + text),
  (text) => Buffer.from(mark + text, "utf16le"),
  (text) => Buffer.from(mark + text, "utf16le").swap16(),
]);

function parseToml(path: string, text: string): ConfigText {
  try {
    return new ConfigText(text, tomlSyntax);
  } catch (error) {
    // The rest of the library's message quotes the line, which may hold a secret.
    const cause = messageOf(error).split("\n").at(-1);
    throw new Error(`${path}:${(error as { line?: number }).line ?? 1}: not valid TOML: ${cause}.`);
  }
}

function parseJson(path: string, text: string): ConfigText {
  // Editors leave files that are empty, or hold only comments.
  if (stripComments(text).trim() !== "") {
    const { value, errorAt } = readJsonc(path);
    if (!isJsonObject(value)) throw errorAt([], "the file must hold an object.");
  }
  return new ConfigText(text, jsonSyntax);
}

/** Throws with the line and the cause if the file is not valid. With `orNew`, a JSON file may be missing or empty. */
export function readConfigFile(path: string, { orNew = false } = {}): ConfigFile {
  if (orNew && !existsSync(path)) {
    return {
      bytes: Buffer.alloc(0),
      config: new ConfigText("{}\n", jsonSyntax),
      encode: (text) => Buffer.from(text),
    };
  }
  const text = readText(path);
  let config = path.endsWith(".toml") ? parseToml(path, text) : parseJson(path, text);
  if (orNew && config.get([]) === undefined) config = new ConfigText(`${text}\n{}\n`, jsonSyntax);
  const bytes = readFileSync(path);
  const encode = ENCODERS.find((encoder) => encoder(text).equals(bytes));
  if (!encode) throw new Error(`${path} changed while it was read. Try again.`);
  return { bytes, config, encode };
}
