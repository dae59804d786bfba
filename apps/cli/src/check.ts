import { readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { countTokens } from "@spindl/core";
import type { Adapter } from "@spindl/mcp-server/adapter";
import type { Upstream } from "@spindl/mcp-server/wrap/upstream";
import { ANY_CLIENT, type Wrapper } from "@spindl/mcp-server/wrap/wrapper";
import { tokensLine } from "./check-report.js";
import { checkService } from "./check-service.js";

const tokensOf = (definition: object): number => countTokens(JSON.stringify(definition));
const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

/** Output schemas are left out, as clients do not show them to a model and spindl drops them. */
const shownTokens = (definitions: Record<string, unknown>[], instructions = ""): number =>
  sum(definitions.map(({ outputSchema, ...shown }) => tokensOf(shown))) + countTokens(instructions);

/** What a model is shown of a server when the client starts it itself. */
async function unwrappedTokens({ supervisor: { connection }, tools }: Upstream): Promise<number> {
  if (!connection) return 0;
  return shownTokens(
    tools.names?.length ? await connection.list("tools", {}) : [],
    connection.client.getInstructions(),
  );
}

/** Each upstream's state, and what its definitions cost a model. */
async function toolLines(adapter: Adapter, upstreams: Upstream[]): Promise<string[]> {
  const { instancePrefix } = adapter.settings;
  const entries = adapter.registry.entries(instancePrefix);
  const definitions = adapter.runner.listTools(instancePrefix);
  const tools = definitions.map((definition) => ({
    name: definition.name,
    upstream: entries.get(definition.name)?.upstream,
    tokens: tokensOf(definition),
  }));
  const summary = (some: typeof tools): string =>
    `${some.length} tools, about ${sum(some.map(({ tokens }) => tokens))} tokens`;
  const section = (heading: string, upstream?: string): string[] => {
    const own = tools.filter((tool) => tool.upstream === upstream);
    return [
      `${heading}, ${summary(own)}`,
      ...own.map(({ name, tokens }) => `${String(tokens).padStart(7)}  ${name}`),
    ];
  };
  return [
    ...upstreams.flatMap(({ spec: { name }, supervisor: { connection, fault } }) =>
      connection
        ? section(`${name}: ready (${connection.client.getNegotiatedProtocolVersion()})`, name)
        : [`${name}: failed: ${fault}`],
    ),
    ...section("built in"),
    `total: ${summary(tools)}`,
    tokensLine({
      without: sum(await Promise.all(upstreams.map(unwrappedTokens))),
      with: shownTokens(definitions, adapter.runner.instructions(instancePrefix)),
    }),
  ];
}

/** Prints an adapter's tools and the state of its service, and closes it. */
export async function checkAdapter(adapter: Adapter, upstreams: Upstream[] = []): Promise<void> {
  console.log((await toolLines(adapter, upstreams)).join("\n"));
  const settings = readSettings(SPOOLER_SETTINGS, process.env);
  if (settings.url) {
    const { ok, line } = await checkService(settings.url, settings);
    console.log(line);
    if (!ok) process.exitCode = 1;
  }
  await adapter.close();
}

/** `wrap --check`. */
export async function check(wrapper: Wrapper): Promise<void> {
  await wrapper.start(ANY_CLIENT, true);
  if (wrapper.unavailable().length > 0) process.exitCode = 1;
  await checkAdapter(wrapper.adapter, wrapper.upstreams);
  for (const warning of wrapper.unmatched()) console.log(`warning: ${warning}`);
}
