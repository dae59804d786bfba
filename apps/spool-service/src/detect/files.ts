// Several files in one text, each under its path.
import { type Block, searchFiles } from "./blocks.js";
import type { Recogniser } from "./search.js";

const MAX_FILES = 200;
const PATH = String.raw`((?:[A-Za-z]:)?[^\s:"'{}<>,|][^\n:"{}<>,|]{0,300}?)`;
/** As the filesystem server's `read_multiple_files` writes them, as `head` does, and between rules. */
const HEADINGS = [
  new RegExp(String.raw`(?:^|\n---\r?\n)${PATH}:(?:\r?\n|(?= Error))`, "g"),
  new RegExp(String.raw`(?:^|\n)(?:==>|-{3,9}|={3,9}) (?:File: )?${PATH} (?:<==|-{3,9}|={3,9})\r?\n`, "g"),
];

const isPath = (name = ""): boolean => /\.\w{1,10}$|^(\.{0,2}\/|[A-Za-z]:\\)/.test(name);

export const files: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const heading = HEADINGS.find((pattern) => {
    const [first] = bytes.toString("latin1", 0, 400).matchAll(pattern);
    return first?.index === 0 && isPath(first[1]);
  });
  if (!heading) return undefined;
  const found = [...bytes.toString("latin1").matchAll(heading)].filter((match) => isPath(match[1]));
  if (found.length > MAX_FILES) return undefined;
  const blocks = found.map(
    (match, index): Block => ({
      start: match.index + match[0].length,
      end: found[index + 1]?.index ?? bytes.length,
      name: Buffer.from(match[1] as string, "latin1").toString(),
    }),
  );
  return blocks.length > 1 ? searchFiles(source, blocks, search) : undefined;
};
