import * as z from "zod";
import { LOCAL_SERVICE } from "./clients.js";

export interface Setting<Value = unknown> {
  variable: string;
  /** Takes the variable's text as well as a value from code, and holds the default. */
  schema: z.ZodType<Value>;
  /** For the manual's page of settings. It gives any default that the schema does not hold. */
  meaning: string;
}

export type SettingValues<Table extends Record<string, Setting>> = {
  [Name in keyof Table]: z.output<Table[Name]["schema"]>;
};

export function wholeNumber(min: number): z.ZodType<number> {
  const error = `must be a whole number, ${min} or more`;
  const fromText = (value: unknown): unknown => (typeof value === "string" ? Number(value) : value);
  return z.preprocess(fromText, z.number({ error }).int({ error }).min(min, { error }));
}

export const yesOrNo = z.union([z.boolean(), z.stringbool()], { error: "must be true or false" });

const SECONDS_ERROR = { error: "must be a number of seconds above 0, up to 86400" };
const seconds = z.coerce.number(SECONDS_ERROR).positive(SECONDS_ERROR).max(86_400, SECONDS_ERROR);

const text = z.string({ error: "must be text" }).optional();

const URL_ERROR = `must be an http or https address, or ${LOCAL_SERVICE}`;

export const SPOOLER_SETTINGS = {
  maxInlineTokens: {
    variable: "SPOOLER_MAX_INLINE_TOKENS",
    schema: wholeNumber(1).default(2000),
    meaning: "A table with more tokens than this is spooled. Also the budget of a summary.",
  },
  maxInlineItems: {
    variable: "SPOOLER_MAX_INLINE_ITEMS",
    schema: wholeNumber(0).default(10),
    meaning: "An own tool's array longer than this is spooled.",
  },
  maxResponseTokens: {
    variable: "SPOOLER_MAX_RESPONSE_TOKENS",
    schema: wholeNumber(1).default(4000),
    meaning: "The budget of a built-in tool's reply, and of a result that passes whole.",
  },
  maxTextTokens: {
    variable: "SPOOLER_MAX_TEXT_TOKENS",
    schema: wholeNumber(1).optional(),
    meaning: "Text with no table passes whole up to this: 10000 when compact, else a reply's budget.",
  },
  maxResponseBytes: {
    variable: "SPOOLER_MAX_RESPONSE_BYTES",
    schema: wholeNumber(1000).optional(),
    meaning: "Bounds every reply in bytes too, for a client that cuts longer ones.",
  },
  maxResponseLines: {
    variable: "SPOOLER_MAX_RESPONSE_LINES",
    schema: wholeNumber(10).optional(),
    meaning: "The same, in lines.",
  },
  defaultPageSize: {
    variable: "SPOOLER_DEFAULT_PAGE_SIZE",
    schema: wholeNumber(1).default(20),
    meaning: "Rows in a page of spooler_query.",
  },
  maxPageSize: {
    variable: "SPOOLER_MAX_PAGE_SIZE",
    schema: wholeNumber(1).default(50),
    meaning: "A larger page size is clamped to this.",
  },
  summarySampleSize: {
    variable: "SPOOLER_SUMMARY_SAMPLE_SIZE",
    schema: wholeNumber(0).default(3),
    meaning: "Sample records in a summary.",
  },
  defaultTtlSeconds: {
    variable: "SPOOLER_DEFAULT_TTL_SECONDS",
    schema: wholeNumber(0).optional(),
    meaning: "How long a spool lives: 86400 unless set; 0 keeps it until deleted.",
  },
  labels: {
    variable: "SPOOLER_LABELS",
    schema: yesOrNo.default(true),
    meaning: "Labels each spool with a short form of its call's arguments, with secrets masked.",
  },
  querySeconds: {
    variable: "SPOOLER_QUERY_SECONDS",
    schema: seconds.default(30),
    meaning: "A query, join or export that runs longer than this is ended.",
  },
  queryBytes: {
    variable: "SPOOLER_QUERY_BYTES",
    schema: wholeNumber(1).default(1024 ** 3),
    meaning: "One that adds more memory than this is ended.",
  },
  exportDir: {
    variable: "SPOOLER_EXPORT_DIR",
    schema: text,
    meaning: "Where spooler_save writes its files on stdio: exports in the data folder, unless set.",
  },
  publicUrl: {
    variable: "SPOOLER_PUBLIC_URL",
    schema: z.url({ protocol: /^https?$/, error: "must be an http or https address" }).optional(),
    meaning: "The service's origin as users reach it, for the links of spooler_save.",
  },
  dbPath: {
    variable: "SPOOLER_DB_PATH",
    schema: text,
    meaning: "The private service's catalog file. Unless set, it is in a temporary folder.",
  },
  cleanupOnExit: {
    variable: "SPOOLER_CLEANUP_ON_EXIT",
    schema: yesOrNo.optional(),
    meaning: "On exit, the private service removes the files that it made, unless this is false.",
  },
  url: {
    variable: "SPOOLER_URL",
    schema: z
      .string({ error: URL_ERROR })
      .refine(
        (url) => url === LOCAL_SERVICE || z.url({ protocol: /^https?$/ }).safeParse(url).success,
        URL_ERROR,
      )
      .optional(),
    meaning: "A shared service's origin, or `local`. Without it, the adapter starts a private service.",
  },
  token: { variable: "SPOOLER_TOKEN", schema: text, meaning: "The token for a shared service." },
  tokenFile: {
    variable: "SPOOLER_TOKEN_FILE",
    schema: text,
    meaning: "A file with that token, read at each use.",
  },
} satisfies Record<string, Setting>;

export type SpoolerSettings = SettingValues<typeof SPOOLER_SETTINGS>;

/** Code beats environment beats default. An empty variable counts as unset. */
export function readSettings<Table extends Record<string, Setting>>(
  table: Table,
  env: Record<string, string | undefined>,
  code: Partial<SettingValues<Table>> = {},
): SettingValues<Table> {
  const unknown = Object.keys(code).find((name) => !Object.hasOwn(table, name));
  if (unknown) throw new Error(`Unknown setting "${unknown}". Known: ${Object.keys(table).join(", ")}.`);

  const values = Object.entries(table).map(([name, { variable, schema }]) => {
    const parsed = schema.safeParse(code[name] ?? (env[variable]?.trim() || undefined));
    if (parsed.success) return [name, parsed.data];
    // The value stays out of the message, as it may be a secret.
    throw new Error(`${code[name] === undefined ? variable : name} ${parsed.error.issues[0]?.message}.`);
  });
  return Object.fromEntries(values);
}
