import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

const OUT = "dist/types";
const ENTRIES = ["apps/mcp-server/src/index.ts", "libs/contracts/src/client/index.ts"];

/** Writes the declarations of the package's entry points that lie in the given project folders. */
export async function emitDeclarations(folders) {
  if (folders.length === 0) return;
  const { default: ts } = await import("typescript");
  const { config } = ts.readConfigFile("tsconfig.base.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve("."));
  const emitting = { noEmit: false, declaration: true, emitDeclarationOnly: true, rootDir: ".", outDir: OUT };
  const program = ts.createProgram(ENTRIES, { ...options, ...emitting });

  // The workspace's aliases mean nothing once installed, so they become relative paths.
  function write(file, text) {
    const relativeTo = (_, alias) => {
      const target = join(OUT, options.paths[alias][0]).replace(/\.ts$/, ".js");
      return `"./${relative(dirname(file), target).replaceAll(sep, "/")}"`;
    };
    mkdirSync(dirname(file), { recursive: true });
    // Only those who use tRPC's own client have its types, and only they use the router's.
    const heading = text.includes('"@trpc/server') ? "// @ts-nocheck\n" : "";
    writeFileSync(file, heading + text.replace(/"(@spindl\/[\w/-]+)"/g, relativeTo));
  }

  for (const folder of folders) {
    rmSync(join(OUT, folder), { recursive: true, force: true });
    for (const source of program.getSourceFiles()) {
      if (!resolve(source.fileName).startsWith(resolve(folder) + sep)) continue;
      const [problem] = program.emit(source, write).diagnostics;
      if (problem)
        throw new Error(`${source.fileName}: ${ts.flattenDiagnosticMessageText(problem.messageText, "\n")}`);
    }
  }
}
