// What wrapped servers have to say beside their tools: their instructions, and why a tool is left out.
import type { JsonObject } from "@spindl/contracts";
import { type Budget, fits, largest, maxChars, shrink } from "@spindl/core";
import type { Asking, Kit, WrappedServer } from "./built-in.js";

export function leftOutOf(kit: Kit): { server: string; name: string; reason: string }[] {
  return kit
    .servers()
    .flatMap(({ name, leftOut = [] }) => leftOut.map((tool) => ({ server: name, ...tool })));
}

/** Members for a reply of `list_tools`: every tool that is left out, and the instructions of the chosen servers. */
export function noticesOf(kit: Kit, isChosen: (server: string) => boolean): JsonObject {
  const instructions = kit
    .servers()
    .flatMap(({ name, instructions }) => (instructions && isChosen(name) ? [[name, instructions]] : []));
  const left_out = leftOutOf(kit);
  return {
    ...(left_out.length > 0 && { left_out }),
    ...(instructions.length > 0 && { instructions: Object.fromEntries(instructions) }),
  };
}

export function fitNotices(notices: JsonObject, room: Budget, { names }: Asking): JsonObject {
  if (fits(JSON.stringify(notices), room)) return notices;
  const within = (chars: number): JsonObject => ({
    ...Object.fromEntries(Object.entries(notices).map(([key, notice]) => [key, shrink(notice, chars)])),
    note: names.resolvePlaceholders("@describe_tool gives these whole for a server's name."),
  });
  return within(largest(0, maxChars(room), (chars) => fits(JSON.stringify(within(chars)), room)));
}

export function serverGuide({ name, fault, instructions, leftOut = [] }: WrappedServer): string {
  const tools = leftOut.map((tool) => `- ${tool.name}: ${tool.reason}`);
  return [
    `# The server ${name}`,
    fault === undefined ? instructions || "It has no instructions." : `It is unavailable: ${fault}`,
    ...(tools.length > 0 ? [`## Tools that are left out\n${tools.join("\n")}`] : []),
  ].join("\n\n");
}
