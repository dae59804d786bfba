import { join } from "node:path";
import { readText } from "@spindl/mcp-server/wrap/config/jsonc-file";
import { clientFolder, pathsIn, toolListIn } from "../clients.js";
import { type Advice, ALLOWED_TOOLS, cannotQuery, coversWrapped, matches, type Setup } from "./advice.js";
import { listIn, projectsOf, type Settings } from "./settings-files.js";

/** `mcp__fs` stands for all of that server's tools. */
const patternOf = (rule: unknown): string => String(rule).replace(/^mcp__((?!__).)+$/, "$&__*");

const patterns = (settings: Settings[], kind: "allow" | "ask" | "deny"): string[] =>
  listIn(settings, ["permissions", kind]).map(patternOf);

const allowsWrapped = (settings: Settings[], setup: Setup): boolean =>
  patterns(settings, "allow").some((pattern) => coversWrapped(pattern, setup));

/** The files that need our rule: the user's, or each project's in which a wrapped server is allowed. */
function filesFor(setup: Setup): Map<string, Settings[]> {
  const everywhere = setup.settings.filter(({ project }) => !project);
  if (setup.isHooked || allowsWrapped(everywhere, setup))
    return new Map([[clientFolder("claude-code", "settings.json"), everywhere]]);
  const files = new Map<string, Settings[]>();
  for (const one of setup.settings) {
    if (!one.project || !allowsWrapped([one], setup)) continue;
    const file = setup.file.shared ? one.path : join(one.project, ".claude", "settings.local.json");
    files.set(file, [...everywhere, ...setup.settings.filter(({ project }) => project === one.project)]);
  }
  return files;
}

function adviceOn(tool: string, file: string, settings: Settings[]): Advice[] {
  const covers = (one: Settings, kind: "allow" | "ask" | "deny"): boolean =>
    patterns([one], kind).some((pattern) => matches(pattern, tool));
  const against = settings.find((one) => covers(one, "deny") || covers(one, "ask"));
  if (against) return [cannotQuery(against.path, `a rule denies ${tool}, or asks first`)];
  const managed = settings.find(({ config }) => config.get(["allowManagedPermissionRulesOnly"]) === true);
  if ((managed ? [managed] : settings).some((one) => covers(one, "allow"))) return [];
  if (managed) return [cannotQuery(managed.path, `only an administrator can allow ${tool}`)];
  return [{ file, label: `a rule that allows ${tool}`, path: ["permissions", "allow"], item: tool }];
}

const agentFilesIn = (folder: string): string[] =>
  pathsIn(folder).flatMap((path) => (path.endsWith(".md") ? [path] : agentFilesIn(path)));

/** The MCP tools under `tools:` in a subagent's front matter. The client cannot use a file that cannot be read. */
function toolsOfAgent(path: string): string[] {
  try {
    const frontMatter = /^---\s(.*?)\n---/s.exec(readText(path))?.[1] ?? "";
    const list = toolListIn(frontMatter) ?? "";
    return list.match(/mcp__[\w*-]+/g) ?? [];
  } catch {
    return [];
  }
}

/** A subagent that lists its tools has no others, whatever the rules allow. */
function subagentWarnings(setup: Setup, tools: string[]): Advice[] {
  const inProjects = projectsOf(setup.file, setup.config).map((project) =>
    join(project, ".claude", "agents"),
  );
  const folders = new Set([clientFolder("claude-code", "agents"), ...inProjects]);
  return [...folders].flatMap(agentFilesIn).flatMap((path) => {
    const listed = toolsOfAgent(path).map(patternOf);
    const missing = tools.filter((tool) => !listed.some((pattern) => matches(pattern, tool)));
    const isHindered = missing.length > 0 && listed.some((pattern) => coversWrapped(pattern, setup));
    return isHindered ? [cannotQuery(path, `add ${missing.join(" and ")} to this subagent's tools`)] : [];
  });
}

export function claudeCodeAdvice(setup: Setup): Advice[] {
  const tools = ALLOWED_TOOLS.map((tool) => setup.toolName(setup.toolsEntry, tool));
  const rules = [...filesFor(setup)].flatMap(([file, settings]) =>
    tools.flatMap((tool) => adviceOn(tool, file, settings)),
  );
  return [...rules, ...subagentWarnings(setup, tools)];
}
