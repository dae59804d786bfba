import { z } from "zod";
import type { Child, Command } from "./child.js";

const patterns = z.array(z.string());
const count = z.number().int().min(1);

const path = z.string().min(1);

const pagesOptions = z.strictObject({
  argument: path.optional(),
  next: path.optional(),
  records: path.optional(),
  maxPages: count.optional(),
});

const toolOptions = z.strictObject({
  /** False passes every result as it is, however large. */
  spool: z.boolean().optional(),
  maxInlineTokens: count.optional(),
  maxResponseTokens: count.optional(),
  ttlSeconds: z.number().int().min(0).optional(),
  guide: z.string().optional(),
  /** False for a tool that does not page, or how it pages where the conventions do not tell. */
  pages: z
    .union([z.boolean(), pagesOptions], {
      error: "must be true, false, or an object with argument, next, records or maxPages",
    })
    .optional(),
  /** Always, or when one of the named arguments matches one of its patterns. */
  approval: z.union([z.boolean(), z.record(z.string(), patterns)]).optional(),
});

/** A server's `spindl` member in a config file. */
export const upstreamOptions = toolOptions.extend({
  prefix: z
    .string()
    .regex(/[a-z0-9]/i, "must have a letter or digit")
    .optional(),
  category: z.string().optional(),
  include: patterns.optional(),
  exclude: patterns.optional(),
  /** By name or pattern. A later match beats an earlier one. */
  tools: z.record(z.string(), toolOptions).optional(),
  /** The era to speak to it, where the one that would be chosen does not work. */
  protocol: z.enum(["legacy", "modern"]).optional(),
});

export type ToolOptions = z.infer<typeof toolOptions>;
export type UpstreamOptions = z.infer<typeof upstreamOptions>;

export interface CommandTarget extends Command {
  /** A process of it that was started ahead, until the first connection takes it. */
  started?: Child[];
}

export interface UrlTarget {
  url: string;
  headers: Record<string, string>;
  /** Without it, Streamable HTTP is tried first. */
  sse?: boolean;
}

export interface UpstreamSpec {
  name: string;
  /** An error stands for a server whose settings cannot be worked out. The others still serve. */
  target: CommandTarget | UrlTarget | Error;
  options: UpstreamOptions;
}

/** Checks what `fetch` would refuse, with messages that hold no secret. */
export function urlTarget(url: string, headers: Record<string, string>, sse?: boolean): UrlTarget {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new Error("the URL must begin with http:// or https://");
  if (new URL(url).username) throw new Error("put the URL's user and password in an Authorization header");
  for (const [name, value] of Object.entries(headers)) {
    try {
      new Headers([[name, value]]);
    } catch {
      throw new Error(`the header "${name}" has a character that HTTP does not allow`);
    }
  }
  return { url, headers, sse };
}
