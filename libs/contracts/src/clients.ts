// What each MCP client does with a tool's result, and what it calls a tool. The adapter and the installer read it.

/** The largest reply that a client shows whole, less the words that it puts around one. */
export interface ClientLimits {
  bytes?: number;
  lines?: number;
  tokens?: number;
}

export interface ClientFacts {
  limits: ClientLimits;
  /** Where it shows `structuredContent`: beside the text, so that both count, in its place, or not at all. */
  structured: "beside" | "instead" | "unseen";
  /** It shows no MCP App's view, unless it declares that it does. */
  isTerminal?: boolean;
  /** What a model calls `tool` of the entry named `entry`. */
  toolName(entry: string, tool: string): string;
}

const plain = (name: string): string => name.replace(/[^\w-]/g, "_");

/** For a client that we have not watched. However it spells a tool, the tool's own name is part of that. */
const UNKNOWN: ClientFacts = { limits: {}, structured: "beside", toolName: (_, tool) => tool };

const FACTS = {
  "claude-code": {
    limits: { bytes: 50_000, tokens: 25_000 },
    structured: "instead",
    isTerminal: true,
    toolName: (entry, tool) => `mcp__${plain(entry)}__${plain(tool)}`,
  },
  "claude-desktop": UNKNOWN,
  cursor: UNKNOWN,
  vscode: { ...UNKNOWN, limits: { bytes: 8000 } },
  codex: {
    // A Codex script may print 10,000 tokens of four bytes each. A direct call gets 48,000 bytes.
    limits: { bytes: 39_900 },
    structured: "instead",
    toolName: (entry, tool) => `mcp__${entry}__${tool}`.replace(/\W/g, "_"),
  },
  gemini: {
    limits: { bytes: 39_950 },
    structured: "unseen",
    isTerminal: true,
    toolName: (entry, tool) => `mcp_${plain(entry)}_${plain(tool)}`,
  },
  windsurf: UNKNOWN,
  zed: UNKNOWN,
  opencode: {
    limits: { bytes: 51_200, lines: 2000 },
    structured: "unseen",
    isTerminal: true,
    toolName: (entry, tool) => `${plain(entry)}_${plain(tool)}`,
  },
  copilot: {
    limits: { bytes: 20_000 },
    structured: "beside",
    isTerminal: true,
    toolName: (entry, tool) => `${plain(entry)}-${plain(tool)}`,
  },
  other: UNKNOWN,
} satisfies Record<string, ClientFacts>;

/** A value of `--client`. */
export type ServedClient = keyof typeof FACTS;
export const CLIENT_FACTS: Record<ServedClient, ClientFacts> = FACTS;
export const SERVED_CLIENTS = Object.keys(FACTS) as ServedClient[];

/** How a client introduces itself. */
export interface Software {
  name?: string;
  version?: string;
}

/** Whether a client calls tools from scripts that its model writes, and if so whether it marks those calls. */
export function scriptsOf(
  { name, version = "" }: Software = {},
  env: Record<string, string | undefined> = {},
): "marked" | "unmarked" | undefined {
  if (name === "codex-mcp-client") return "marked";
  if (name !== "opencode") return undefined;
  // opencode 1 uses scripts only with this switch, which its servers inherit.
  const isOn = /^(true|1|yes|on)$/i.test(
    env.OPENCODE_EXPERIMENTAL_CODE_MODE ?? env.OPENCODE_EXPERIMENTAL ?? "",
  );
  return isOn || !/^[01]\./.test(version) ? "unmarked" : undefined;
}

/** The entry that lists the spooler tools for all the others, unless that name was taken. */
export const TOOLS_ENTRY = "spindl";

/** What SPOOLER_URL says to mean the user's local service, which a client's entries share. */
export const LOCAL_SERVICE = "local";
