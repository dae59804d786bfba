import { countTokens } from "@spindl/tool-kit";
import { ANY_CLIENT, type Wrapper } from "../wrap/wrapper.js";

/** Each upstream's state, and what its definitions cost a model. */
function checkReport(wrapper: Wrapper): string {
  const { adapter, upstreams } = wrapper;
  const { instancePrefix } = adapter.settings;
  const entries = adapter.registry.entries(instancePrefix);
  const tools = adapter.runner.listTools(instancePrefix).map((definition) => ({
    name: definition.name,
    upstream: entries.get(definition.name)?.upstream,
    tokens: countTokens(JSON.stringify(definition)),
  }));
  const summary = (some: typeof tools): string =>
    `${some.length} tools, about ${some.reduce((sum, { tokens }) => sum + tokens, 0)} tokens`;
  const section = (heading: string, upstream?: string): string[] => {
    const own = tools.filter((tool) => tool.upstream === upstream);
    return [
      `${heading}, ${summary(own)}`,
      ...own.map(({ name, tokens }) => `${String(tokens).padStart(7)}  ${name}`),
    ];
  };
  return [
    ...upstreams.flatMap(({ spec: { name }, supervisor: { link, fault } }) =>
      link
        ? section(`${name}: ready (${link.client.getNegotiatedProtocolVersion()})`, name)
        : [`${name}: failed: ${fault}`],
    ),
    ...section("built in"),
    `total: ${summary(tools)}`,
    ...wrapper.unmatched().map((warning) => `warning: ${warning}`),
  ].join("\n");
}

/** `wrap --check`. */
export async function check(wrapper: Wrapper): Promise<void> {
  await wrapper.start(ANY_CLIENT, true);
  console.log(checkReport(wrapper));
  if (wrapper.unavailable().length > 0) process.exitCode = 1;
  await wrapper.adapter.close();
}
