import type { StoredFile } from "../store/format.js";
import type { Table } from "../store/open-result.js";

/** A table may stand in a text of another kind, as CSV does in JSON, so its shape alone does not tell. */
function extensionOf(head: string, shape: string): string {
  if (["jsonl", "sql", "join"].includes(shape) && /^\s*([[{]|$)/.test(head)) return "jsonl";
  if (/^\s*(\{\s*"|\[\s*[[{"])/.test(head)) return "json";
  if (["html", "xml"].includes(shape)) return /^\s*</.test(head) ? shape : "txt";
  return ["csv", "tsv", "yaml"].includes(shape) ? shape : "txt";
}

/** Where the file that a spool came from stands in its source file, and its kind. */
export function storedFile({ source, result }: Table, shape: string): StoredFile {
  const [start, end] = source.file;
  const head = result.read(start, Math.min(end, start + 200)).toString();
  return { ...source, extension: source.extension ?? extensionOf(head, shape) };
}
