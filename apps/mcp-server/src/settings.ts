import {
  MAX_SQL_ROWS,
  readSettings,
  SERVED_CLIENTS,
  type Setting,
  type SettingValues,
  wholeNumber,
  yesOrNo,
} from "@spindl/contracts";
import { z } from "zod";

export const LOG_LEVELS = ["info", "warn", "error", "silent"] as const;

const patterns = z
  .union([z.array(z.string()), z.string().transform((text) => text.split(/\s*,\s*/))], {
    error: "must be a list of patterns",
  })
  .default([]);

export const ADAPTER_SETTINGS = {
  instancePrefix: {
    variable: "SPINDL_INSTANCE_PREFIX",
    schema: z.string({ error: "must be text" }).optional(),
    meaning: "Goes before the server's prefix, unless a request has an X-Spindl-Prefix header.",
  },
  compact: {
    variable: "SPINDL_COMPACT",
    schema: yesOrNo.default(false),
    meaning: "The compact profile: fewer built-in tools, and summaries in plain text.",
  },
  client: {
    variable: "SPINDL_CLIENT",
    schema: z.enum(SERVED_CLIENTS, { error: `must be one of ${SERVED_CLIENTS.join(", ")}` }).optional(),
    meaning: "The client that is served: the compact profile, with its limits and its names for tools.",
  },
  toolsEntry: {
    variable: "SPINDL_TOOLS_ENTRY",
    schema: z.string({ error: "must be text" }).optional(),
    meaning: "The name, in that client's file, of the entry that lists the spooler tools, for hints.",
  },
  onDemand: {
    variable: "SPINDL_ON_DEMAND",
    schema: yesOrNo.default(false),
    meaning: "Lists only the built-in and the pinned tools. A model finds the rest with list_tools.",
  },
  pin: {
    variable: "SPINDL_PIN",
    schema: patterns,
    meaning: "Patterns of the tools that stay listed on demand, with commas between them.",
  },
  maxNameLength: {
    variable: "SPINDL_MAX_NAME_LENGTH",
    schema: wholeNumber(16)
      .refine((length) => length <= 64, { error: "must be 64 or less" })
      .default(64),
    meaning: "Longer tool names are shortened. From 16 to 64.",
  },
  maxPages: {
    variable: "SPINDL_MAX_PAGES",
    schema: wholeNumber(1).default(200),
    meaning: "The most pages that one call of a wrapped tool with all_pages fetches.",
  },
  pagingSeconds: {
    variable: "SPINDL_PAGING_SECONDS",
    schema: wholeNumber(1)
      .refine((seconds) => seconds <= 86_400, { error: "must be 86400 or less" })
      .default(45),
    meaning: "How long all_pages or from_sql goes on calling. Many clients give up on a call after 60 s.",
  },
  fromSql: {
    variable: "SPINDL_FROM_SQL",
    schema: yesOrNo.default(false),
    meaning: "Gives each tool the argument from_sql, whose rows fill its other arguments.",
  },
  allowEach: {
    variable: "SPINDL_ALLOW_EACH",
    schema: patterns,
    meaning: "Patterns of the tools that may write once for each row with no question.",
  },
  maxCalls: {
    variable: "SPINDL_MAX_CALLS",
    schema: wholeNumber(1)
      .refine((calls) => calls <= MAX_SQL_ROWS, { error: `must be ${MAX_SQL_ROWS} or less` })
      .default(1000),
    meaning: "The most rows that from_sql may give.",
  },
  callsAtOnce: {
    variable: "SPINDL_CALLS_AT_ONCE",
    schema: wholeNumber(1).default(4),
    meaning: "How many of those calls run at once, for a read-only tool.",
  },
  sessionIdleSeconds: {
    variable: "SPINDL_SESSION_IDLE_SECONDS",
    schema: wholeNumber(1).default(1800),
    meaning: "An HTTP session with no open request or stream for this long is closed.",
  },
  logLevel: {
    variable: "SPINDL_LOG_LEVEL",
    schema: z.enum(LOG_LEVELS, { error: `must be one of ${LOG_LEVELS.join(", ")}` }).optional(),
    meaning: "The least level logged on standard error: warn on stdio, info otherwise.",
  },
} satisfies Record<string, Setting>;

export type AdapterSettings = SettingValues<typeof ADAPTER_SETTINGS>;

export function adapterSettings(code: Partial<AdapterSettings>): AdapterSettings {
  const settings = readSettings(ADAPTER_SETTINGS, process.env, code);
  return { ...settings, compact: settings.compact || settings.client !== undefined };
}
