// What a hook learns from a client after a tool has run, in one form for all clients.
import type { ContentBlock, McpResult } from "@spindl/tool-kit";

interface Call {
  /** As the model called it, such as `mcp__crm__search`. */
  tool: string;
  args: Record<string, unknown>;
  /** Tells the model where the client keeps the output, if it does. */
  copy?: string;
}

export interface SeenResult extends Call {
  /** The name of the server's entry, where the client tells it apart from the tool's. Do not derive it. */
  server?: string;
  result: McpResult;
  /** The client wrote `structuredContent` after the text, with a blank line between. */
  isJoined?: boolean;
  /** The answer that makes the client show these blocks in place of the result. */
  replace(blocks: ContentBlock[]): object;
  /** The answer that adds a note, where the client has a better way than to replace the result. */
  append?(note: string): object;
}

/** A command's output that the client would not show whole. */
export interface SeenOutput extends Call {
  output: string;
  /** The client sometimes loses the end of an output, and does not say so. */
  mayLackEnd?: boolean;
  /** The answer that shows this text in place of the output, and keeps the exit status. */
  replace(text: string): object;
}

export type Seen = SeenResult | SeenOutput;

export interface HookedClient<Payload = unknown> {
  /** Gives nothing for what is to be left alone. It may throw for a payload that it does not know. */
  read(payload: Payload): Seen | undefined | Promise<Seen | undefined>;
  /** Why a result could be lost if it were replaced. It is given the client's own files of servers, as values. */
  obstacle?(settings: unknown[]): string | undefined;
  /** A payload of a call that gave this text, for `spindl doctor`. `folder` is a scratch one. */
  sample(text: string, folder: string): Payload;
}

export const textBlock = (text: string): ContentBlock => ({ type: "text", text });

export const textsOf = (blocks: ContentBlock[]): string[] =>
  blocks.flatMap(({ text }) => (typeof text === "string" ? [text] : []));

/** A subagent of another type may have a list of tools of its own, without those that query a spool. */
export const hasAllTools = (agentType?: string): boolean => !agentType || agentType === "general-purpose";
