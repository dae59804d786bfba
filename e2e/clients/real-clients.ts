// How each real client is set up and started, and what it calls its tools.
import { join } from "node:path";
import type { Json } from "../support/adapter.js";
import { CACHE } from "./packages.mjs";

export type Server = { command: string; args: string[] } | { url: string };

/** What a user has. They let their own servers, and the shell, run without asking, and nothing else. */
export interface Setting {
  home: string;
  project: string;
  /** Of the model API. */
  url: string;
  servers: [string, Server][];
}

export interface RealClient {
  /** By their paths in the home folder. An object is written as JSON. */
  files(setting: Setting): Record<string, Json>;
  args(setting: Setting): string[];
  env(setting: Setting): Record<string, string>;
  toolName(server: string, tool: string): string;
  shell(command: string): [tool: string, input: Json];
  subagent?(type?: string): [tool: string, input: Json];
}

const KEY = "made-up-key";
const TASK = "Do the task.";

const entries = ({ servers }: Setting, entryOf: (server: Json) => Json) =>
  Object.fromEntries(servers.map(([name, server]) => [name, entryOf(server)]));

const tomlTable = (name: string, members: object) =>
  [
    `[${name}]`,
    ...Object.entries(members).map(([key, value]) => `${key} = ${JSON.stringify(value)}`),
    "",
  ].join("\n");

const claudeCode: RealClient = {
  files: (setting) => ({
    ".claude.json": {
      hasCompletedOnboarding: true,
      mcpServers: entries(setting, (server) => ({ type: server.url ? "http" : "stdio", ...server })),
    },
    ".claude/settings.json": {
      permissions: {
        defaultMode: "default",
        allow: ["Bash", ...setting.servers.map(([name]) => `mcp__${name}`)],
      },
    },
  }),
  args: () => ["-p", TASK],
  env: ({ url, home }) => ({
    ANTHROPIC_BASE_URL: url,
    ANTHROPIC_API_KEY: KEY,
    // With Anthropic's own address, this is the default.
    ENABLE_TOOL_SEARCH: "true",
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
    CLAUDE_CODE_TMPDIR: join(home, "tmp"),
  }),
  toolName: (server, tool) => `mcp__${server}__${tool}`,
  shell: (command) => ["Bash", { command }],
  subagent: (subagent_type = "general-purpose") => [
    "Agent",
    { subagent_type, description: "A part", prompt: TASK, run_in_background: false },
  ],
};

const codex: RealClient = {
  files: ({ url, servers }) => ({
    ".codex/config.toml": [
      'model_provider = "scripted"\ncheck_for_update_on_startup = false\n',
      tomlTable("model_providers.scripted", {
        name: "scripted",
        base_url: `${url}/v1`,
        env_key: "MODEL_KEY",
      }),
      ...servers.map(([name, server]) => tomlTable(`mcp_servers.${name}`, server)),
    ].join("\n"),
  }),
  args: () => ["exec", "--skip-git-repo-check", TASK],
  env: () => ({ MODEL_KEY: KEY }),
  toolName: (server, tool) => `mcp__${server}__${tool}`,
  shell: (cmd) => ["exec_command", { cmd, yield_time_ms: 30_000 }],
};

/** With this model Codex calls tools directly. With its others it writes scripts, which get every result whole. */
export const CODEX_DIRECT = ["--model", "gpt-5.5"];
/** Without spindl, on a busy machine, a server may miss Codex's first request. */
export const CODEX_WAITS = ["--config", "mcp_optional_startup_grace_ms=0"];

const gemini: RealClient = {
  files: (setting) => ({
    ".gemini/settings.json": {
      general: { enableAutoUpdate: false },
      privacy: { usageStatisticsEnabled: false },
      security: { auth: { selectedType: "gemini-api-key" } },
      tools: { allowed: ["run_shell_command"] },
      mcpServers: entries(setting, ({ url, ...command }) => ({ httpUrl: url, ...command, trust: true })),
    },
    ".gemini/trustedFolders.json": { [setting.project]: "TRUST_FOLDER" },
  }),
  args: () => ["--model", "gemini-3-pro-preview", "-p", TASK],
  env: ({ url }) => ({ GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: KEY }),
  toolName: (server, tool) => `mcp_${server}_${tool}`,
  shell: (command) => ["run_shell_command", { command }],
  subagent: (agent_name = "generalist") => ["invoke_agent", { agent_name, prompt: TASK }],
};

const opencode: RealClient = {
  files: (setting) => ({
    ".config/opencode/opencode.json": {
      // opencode writes this in a file that lacks it.
      $schema: "https://opencode.ai/config.json",
      autoupdate: false,
      model: "scripted/model",
      provider: {
        scripted: {
          npm: "@ai-sdk/openai-compatible",
          options: { baseURL: `${setting.url}/v1`, apiKey: KEY },
          models: { model: { tool_call: true, limit: { context: 2_000_000, output: 8000 } } },
        },
      },
      mcp: entries(setting, ({ url, command, args }) =>
        url ? { type: "remote", url } : { type: "local", command: [command, ...args] },
      ),
    },
  }),
  args: () => ["run", TASK],
  env: () => ({
    OPENCODE_DISABLE_MODELS_FETCH: "1",
    OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
    // It asks npm for a package as it starts.
    npm_config_offline: "true",
    npm_config_fetch_retries: "0",
  }),
  toolName: (server, tool) => `${server}_${tool}`,
  shell: (command) => ["bash", { command, description: "A command" }],
  subagent: (subagent_type = "general") => ["task", { subagent_type, description: "A part", prompt: TASK }],
};

const copilot: RealClient = {
  files: (setting) => ({
    ".copilot/mcp-config.json": {
      mcpServers: entries(setting, (server) => ({
        type: server.url ? "http" : "local",
        ...server,
        tools: ["*"],
      })),
    },
  }),
  args: ({ servers }) => [
    "-p",
    TASK,
    ...["shell", ...servers.map(([name]) => name)].map((name) => `--allow-tool=${name}`),
  ],
  env: ({ url }) => ({
    COPILOT_OFFLINE: "true",
    COPILOT_AUTO_UPDATE: "false",
    COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
    COPILOT_PROVIDER_API_KEY: KEY,
    COPILOT_PROVIDER_MAX_PROMPT_TOKENS: "1000000",
    COPILOT_MODEL: "gpt-4.1",
    // It unpacks its own program here, which need happen only once.
    XDG_CACHE_HOME: join(CACHE, "unpacked"),
  }),
  toolName: (server, tool) => `${server}-${tool}`,
  shell: (command) => ["bash", { command, description: "A command" }],
  subagent: (agent_type = "general-purpose") => [
    "task",
    { agent_type, name: "part", description: "A part", prompt: TASK, mode: "sync" },
  ],
};

export const REAL_CLIENTS = { "claude-code": claudeCode, codex, gemini, opencode, copilot };
export type RealClientName = keyof typeof REAL_CLIENTS;
export const ALL_CLIENTS = Object.keys(REAL_CLIENTS) as RealClientName[];
