// The hooks' host on the core: stores what a client is about to show, and words the answer.
import { CLIENT_FACTS, isJsonObject, parseOrNothing } from "@spindl/contracts";
import {
  budgetsOf,
  connectSpooler,
  type Host,
  type Result,
  SpoolStore,
  spool,
  subscribe,
} from "@spindl/core";
import { contentText, deliverSeen, type McpResult } from "@spindl/tool-kit";
import type { HookedName } from "../install/hooks.js";
import { HOOK_SECONDS } from "../install/marks.js";
import { type Seen, type SeenOutput, type SeenResult, textBlock, textsOf } from "./seen.js";
import { type Setup, setupOf } from "./setup.js";

const END_LINES = 3;
const END_CHARS = 300;

function hostOf(name: HookedName, { settings, toolsEntry, storesAll }: Setup): Host {
  const client = CLIENT_FACTS[name];
  return {
    store: new SpoolStore(connectSpooler(settings, { readElsewhere: true })),
    settings,
    budgets: budgetsOf(settings, true, client),
    compact: true,
    client,
    storesAll,
    signal: AbortSignal.timeout(HOOK_SECONDS * 1000),
    names: (tool) => client.toolName(toolsEntry, tool),
  };
}

/** The output's last lines, where a command tells how it went, unless the summary has them already. */
function endOf(output: string, summary: string): string[] {
  if (/^Ends:$/m.test(summary)) return [];
  return ["Ends:", ...output.trimEnd().slice(-END_CHARS).toWellFormed().split("\n").slice(-END_LINES)];
}

/** Whole JSON shows that its end is there. A cut seldom falls on a line break, so an output with none was likely cut. */
function aboutEnd({ output, mayLackEnd }: SeenOutput): Pick<Result<never>, "notes" | "request"> {
  if (!mayLackEnd || (/^\s*[[{]/.test(output) && parseOrNothing(output) !== undefined)) return {};
  const advice = "To be sure of all of it, add `; sleep 1` to the command.";
  if (output.endsWith("\n")) return { notes: [`This client can lose the end of a long output. ${advice}`] };
  const partial = `The output ends within a line, so this client has likely lost its end. ${advice}`;
  return { request: () => ({ partial }) };
}

async function outputAnswer(seen: SeenOutput, host: Host): Promise<object | undefined> {
  const { output: text, tool, args, copy = [] } = seen;
  const source = { server: "shell", tool, args: { command: args.command }, seeksTables: true };
  const outcome = await spool({ text, forms: [], ...aboutEnd(seen) }, source, host);
  if (outcome.kind !== "summary") return undefined;
  return seen.replace([outcome.text, endOf(text, outcome.text), copy].flat().join("\n"));
}

/** Leaves out a `structuredContent` at the end of the text, if it only repeats what is before it. */
function withoutCopy(result: McpResult): McpResult {
  const [text = ""] = textsOf(result.content);
  const at = text.lastIndexOf("\n\n{");
  const structured = at > 0 ? parseOrNothing(text.slice(at)) : undefined;
  const content = [textBlock(text.slice(0, at))];
  return isJsonObject(structured) && contentText(content, structured).isCopy ? { content } : result;
}

async function resultAnswer(seen: SeenResult, setup: Setup, host: Host): Promise<object | undefined> {
  const source = setup.sourceOf(seen);
  if (!source) return undefined;
  const result = seen.isJoined ? withoutCopy(seen.result) : seen.result;
  const { reply, kind } = await deliverSeen(result, { ...source, args: seen.args }, host);
  if (kind === "stored" && seen.append) return seen.append(textsOf(reply.content).at(-1) ?? "");
  if (kind !== "stored" && kind !== "summary") return undefined;
  return seen.replace([...reply.content, ...(seen.copy ? [textBlock(seen.copy)] : [])]);
}

/** The hook's answer, or nothing if the result may pass as it is. Throws if a fault forces it to pass. */
export async function answerFor(seen: Seen, client: HookedName): Promise<object | undefined> {
  const setup = setupOf(client);
  const host = hostOf(client, setup);
  let fault: string | undefined;
  subscribe("unstored", ({ reason }) => {
    fault = reason;
  });
  const answer = await ("output" in seen ? outputAnswer(seen, host) : resultAnswer(seen, setup, host));
  if (fault) throw new Error(fault);
  return answer;
}
