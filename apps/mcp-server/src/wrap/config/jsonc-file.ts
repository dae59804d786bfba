import { readFileSync } from "node:fs";
import { messageOf } from "@spindl/contracts";
import {
  findNodeAtLocation,
  getNodeValue,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";

export type JsonPath = (string | number)[];

export interface JsoncFile {
  value: unknown;
  /** An error that names the line of a member, or of its nearest parent if it is missing. */
  errorAt(path: JsonPath, cause: string): Error;
}

/** UTF-16 shows by its byte-order mark, or by the zero byte beside its first character. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

export function readText(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new Error(`Cannot read ${file}: ${missing ? "there is no such file" : messageOf(error)}.`);
  }
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw new Error(
      `${file}:${lineAt(text, text.indexOf("\ufffd"))}: this is not UTF-8. Save the file as UTF-8.`,
    );
  }
}

/** Reads JSON as editors do: with comments, trailing commas and a byte-order mark. */
export function readJsonc(file: string): JsoncFile {
  const text = readText(file);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error || !tree) {
    const code = error ? printParseErrorCode(error.error) : "ValueExpected";
    const cause = code.replace(/\B[A-Z]/g, " $&").toLowerCase();
    const hint = /Escape|Unicode/.test(code) ? String.raw` (write each \ of a path as \\)` : "";
    throw new Error(`${file}:${lineAt(text, error?.offset ?? 0)}: not valid JSON: ${cause}${hint}.`);
  }
  const offsetOf = (path: JsonPath): number =>
    findNodeAtLocation(tree, [...path])?.offset ?? offsetOf(path.slice(0, -1));
  return {
    value: getNodeValue(tree),
    errorAt: (path, cause) =>
      new Error(
        `${file}:${lineAt(text, offsetOf(path))}: ${[path.join("."), cause].filter(Boolean).join(": ")}`,
      ),
  };
}
