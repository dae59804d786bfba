// What `ls -l` prints. It has no header, and its last column may hold spaces.

import { type Row, shareOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { headLines, type Recogniser } from "../search.js";
import { lineSpans } from "../text/lines.js";
import { NEARLY_ALL } from "../thresholds.js";

const NAMES = ["mode", "links", "owner", "group", "size", "modified", "name", "target", "folder"];
const TIME =
  /\d{4}-\d\d-\d\d [\d:.]+(?: [-+]\d{4})?|(?:\S+ +\d\d?|\d\d?\.? \S+) +(?:\d\d:\d\d(?::\d\d \d{4})?|\d{4})/;
/** A device has two numbers in place of a size. */
const ENTRY = new RegExp(
  `^([-bcdlps][-rwxsStT]{9}[.+@]?) +(\\d+) +(\\S+) +(?:(\\S+) +)??(\\d+, +\\d+|\\d[\\d.,]*[A-Za-z]?) +(${TIME.source}) (.+)$`,
);
/** The blocks that a folder takes up, which is no sum of the sizes. */
const BLOCKS = /^total [\d.,]+[A-Za-z]?$|^$/;

export const listing: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const head = headLines(bytes).filter((line) => !BLOCKS.test(line) && !line.endsWith(":"));
  // A shell session may quote a listing: corpus/lines/session-quoting-a-listing.
  if (shareOf(head, (line) => ENTRY.test(line)) < NEARLY_ALL) return undefined;
  const hasFolders = /:\r?\ntotal /.test(bytes.toString("latin1"));
  const names = hasFolders ? NAMES : NAMES.slice(0, -1);
  function* rows(): Iterable<Row> {
    yield names;
    let folder = "";
    for (const [start, end] of lineSpans(bytes)) {
      const line = bytes.toString("utf8", start, end);
      const cells = ENTRY.exec(line)?.slice(1);
      if (cells) {
        const path = cells.pop() as string;
        const [name = "", target = ""] = line.startsWith("l") ? path.split(" -> ") : [path];
        yield [...cells.map((cell = "") => cell), name, target, folder].slice(0, names.length);
      } else if (hasFolders && line.endsWith(":")) folder = line.slice(0, -1);
      else if (!BLOCKS.test(line)) yield Object.assign([line], { isRemark: true });
    }
  }
  return gridTable({ shape: "listing", separator: " ", marked: true, rows }, { at: 0 }, source);
};
