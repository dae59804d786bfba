// Where a wrapped server runs without asking, so must the tools that read its results. Codex and Copilot CLI
// need no rule, as they let read-only tools run.
import { CLIENT_FACTS, isJsonObject } from "@spindl/contracts";
import { type ClientFile, type ClientName, clientFolder } from "../clients.js";
import type { ConfigText } from "../files/config-text.js";
import type { Path } from "../files/syntax.js";
import { joinPlans, type Plan } from "../plan.js";
import { serverEntries, toolsEntryName } from "../server-entry.js";
import { planAdditions } from "./additions.js";
import { type Advice, ALLOWED_TOOLS, cannotQuery, coversWrapped, matches, type Setup } from "./advice.js";
import { claudeCodeAdvice } from "./claude-code-rules.js";
import { listIn, type Settings } from "./settings-files.js";

/** The priority that Gemini gives `"trust": true` among a user's policies. */
const TRUST_PRIORITY = 200;

/** `tools.allowed` is deprecated and `trust` would allow every tool, so the rule is a policy in a file of its own. */
function geminiAdvice(setup: Setup): Advice[] {
  const { settings, wrapped, toolsEntry, toolName } = setup;
  const policies = listIn(settings, ["rule"]).filter(isJsonObject);
  const patternsOf = ({ mcpName, toolName: tools = "*" }: Record<string, unknown>): string[] =>
    [tools].flat().map((tool) => (mcpName ? `mcp_${mcpName}_${tool}` : String(tool)));
  const isAgainst = (pattern: unknown): boolean =>
    String(pattern).includes(toolsEntry) &&
    ALLOWED_TOOLS.some((tool) => matches(pattern, toolName(toolsEntry, tool)));
  const against = settings.find((one) => {
    const rules = listIn([one], ["rule"])
      .filter(isJsonObject)
      .filter(({ decision }) => decision !== "allow");
    return [...rules.flatMap(patternsOf), ...listIn([one], ["tools", "exclude"])].some(isAgainst);
  });
  if (against)
    return [cannotQuery(against.path, `a rule denies the tools of "${toolsEntry}", or asks first`)];

  const priorities = policies
    .filter((rule) => rule.decision === "allow" && patternsOf(rule).some((one) => coversWrapped(one, setup)))
    .map(({ priority }) => Number(priority) || 0);
  const isTrusted =
    setup.isHooked ||
    wrapped.some((entry) => entry.get("trust") === true) ||
    listIn(settings, ["tools", "allowed"]).some((pattern) => coversWrapped(pattern, setup));
  if (isTrusted) priorities.push(TRUST_PRIORITY);
  if (priorities.length === 0) return [];
  const rule = {
    mcpName: toolsEntry,
    toolName: ALLOWED_TOOLS,
    decision: "allow",
    priority: Math.max(...priorities),
  };
  const lines = Object.entries(rule).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`);
  return [
    {
      file: clientFolder("gemini", "policies", "spindl.toml"),
      label: `a rule that allows ${ALLOWED_TOOLS.map((tool) => toolName(toolsEntry, tool)).join(" and ")}`,
      text: `# From \`spindl install\`, so that a model can query a summary.\n[[rule]]\n${lines.join("")}`,
    },
  ];
}

/** opencode allows every tool unless a rule says otherwise. The last match decides, and an agent's rules come last. */
function opencodeAdvice(setup: Setup): Advice[] {
  const { file, config, toolsEntry, toolName } = setup;
  const rulesAt = (scope: Path): { pattern: string; allows: boolean }[] =>
    ["tools", "permission"].flatMap((member) =>
      config.keys([...scope, member]).map((pattern) => {
        const action = config.get([...scope, member, pattern]);
        return { pattern, allows: action === true || action === "allow" };
      }),
    );
  const scopes = [[], ...config.keys(["agent"]).map((name) => ["agent", name])];
  return scopes.flatMap((scope) => {
    const own = rulesAt(scope);
    if (!own.some(({ pattern, allows }) => allows && coversWrapped(pattern, setup))) return [];
    const rules = scope.length > 0 ? [...rulesAt([]), ...own] : own;
    return ALLOWED_TOOLS.flatMap((name): Advice[] => {
      const tool = toolName(toolsEntry, name);
      const last = rules.findLast(({ pattern }) => matches(pattern, tool));
      if (!last || last.allows) return [];
      if (last.pattern.startsWith(toolsEntry))
        return [cannotQuery(file.path, `a rule denies ${tool}, or asks first`)];
      const label = `a rule that allows ${tool}${scope.length > 0 ? ` for ${scope[1]}` : ""}`;
      return [{ file: file.path, label, path: [...scope, "permission", tool], value: "allow" }];
    });
  });
}

function cursorAdvice(setup: Setup): Advice[] {
  const path = ["mcpAllowlist"];
  const toolName = (entry: string, tool: string): string => `${entry}:${tool}`;
  const patterns = listIn(setup.settings, path);
  if (!patterns.some((pattern) => coversWrapped(pattern, { ...setup, toolName }))) return [];
  const file = clientFolder("cursor", "permissions.json");
  return ALLOWED_TOOLS.map((tool) => toolName(setup.toolsEntry, tool))
    .filter((tool) => !patterns.some((pattern) => matches(pattern, tool)))
    .map((item) => ({ file, label: `a rule that allows ${item}`, path, item }));
}

const ADVISERS: Partial<Record<ClientName, (setup: Setup) => Advice[]>> = {
  "claude-code": claudeCodeAdvice,
  cursor: cursorAdvice,
  gemini: geminiAdvice,
  opencode: opencodeAdvice,
};

/** `config` is the file's text with spindl in it. Without `allow`, the rules that are missing become warnings. */
export function planPermissions(
  file: ClientFile,
  config: ConfigText,
  settings: Settings[],
  { allow, isHooked }: { allow: boolean; isHooked: boolean },
): Plan {
  const entries = serverEntries(config, file.client);
  const wrapped = entries.filter(({ installed }) => installed && installed.kind !== "tools");
  if (wrapped.length === 0 && !isHooked) return { outcomes: [] };
  const { toolName } = CLIENT_FACTS[file.name];
  const setup = { file, config, settings, wrapped, isHooked, toolsEntry: toolsEntryName(entries), toolName };
  const advice = ADVISERS[file.name]?.(setup) ?? [];
  const rules = planAdditions(
    file.path,
    advice.filter((one) => "label" in one),
  );
  const warnings = { outcomes: advice.filter((one) => "action" in one) };
  if (allow) return joinPlans(rules, warnings);
  const missing = rules.outcomes.map((one) =>
    one.action === "add"
      ? cannotQuery(one.file ?? file.path, `\`spindl install\` can add ${one.reason}`)
      : one,
  );
  return joinPlans({ outcomes: missing }, warnings);
}
