// npm run bench [-- section…]: measures spindl and its references side by side, and prints Markdown.
import { cpus, totalmem } from "node:os";
import { printHeader } from "./report.js";
import { adapter, wrap } from "./sections/adapter.js";
import { everyday } from "./sections/everyday.js";
import { fromSql } from "./sections/from-sql.js";
import { hooks } from "./sections/hooks.js";
import { ingest } from "./sections/ingest.js";
import { logs } from "./sections/logs.js";
import { pages } from "./sections/pages.js";
import { load, queries } from "./sections/queries.js";
import { replicas } from "./sections/replicas.js";
import { catalog, scale, stream } from "./sections/scale.js";
import { shapes } from "./sections/shapes.js";
import { shell } from "./sections/shell.js";
import { tokens } from "./sections/tokens.js";
import { toolSearch } from "./sections/tool-search.js";
import { waiting } from "./sections/waiting.js";
import { workbooks } from "./sections/workbooks.js";

const SECTIONS = {
  waiting,
  everyday,
  ingest,
  logs,
  pages,
  "from-sql": fromSql,
  shapes,
  workbooks,
  wrap,
  hooks,
  queries,
  load,
  adapter,
  scale,
  catalog,
  stream,
  replicas,
  tokens,
  shell,
  "tool-search": toolSearch,
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`Unknown section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(1);
}

console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB\n`,
);
printHeader();
for (const [name, run] of Object.entries(SECTIONS))
  if (asked.length === 0 || asked.includes(name)) await run();
