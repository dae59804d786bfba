import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { connectAdapter, connectNode, type Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { eventually, scratchFolder } from "../support/processes.js";
import { reference, wrapNode } from "./support.js";

const DATA = realpathSync(repoFile("node_modules/vega-datasets/data"));

function answer({ method }: Json) {
  if (method === "roots/list") return { roots: [{ uri: pathToFileURL(DATA).href }] };
  if (method === "elicitation/create") return { action: "decline" };
  return { role: "assistant", model: "test", content: { type: "text", text: "Sampled." } };
}

/** A modern result also names the server that gave it. */
const unsigned = ({ _meta, ttlMs, cacheScope, ...result }: Json) => result;

describe.each(["legacy", "modern"] as const)("with a validating %s client", (era) => {
  async function both(name: string, ...args: string[]) {
    const options = () => ({ answer, env: { MEMORY_FILE_PATH: join(scratchFolder(), "memory.jsonl") } });
    const [direct, wrapped] = await Promise.all([
      connectNode([reference(name), ...args], options()),
      connectAdapter(wrapNode(reference(name), ...args), "stdio", { era, ...options() }),
    ]);
    await eventually(async () => {
      const { tools } = await direct.client.listTools();
      const callable = tools.filter(({ execution }: Json) => execution?.taskSupport !== "required");
      expect(await wrapped.names()).toEqual(
        expect.arrayContaining(callable.map(({ name }: Json) => `up_${name}`)),
      );
    });
    const same = async (tool: string, input?: Json) =>
      expect(unsigned(await wrapped.call(`up_${tool}`, input))).toEqual(await direct.call(tool, input));
    return { direct, wrapped, same };
  }

  test("filesystem: roots and small results pass, and a 20 MB message gives exact answers", async () => {
    const { wrapped, same } = await both("filesystem", scratchFolder());
    await eventually(async () => expect(await wrapped.text("up_list_allowed_directories")).toContain(DATA));
    await eventually(() => same("read_text_file", { path: join(DATA, "airports.csv"), head: 3 }));
    await same("read_text_file", { path: join(DATA, "missing.json") });

    const path = join(DATA, "flights-200k.json");
    const [table] = (await wrapped.json("up_read_text_file", { path })).data.spooled_data;
    const flights: { delay: number; distance: number }[] = JSON.parse(readFileSync(path, "utf8"));
    expect(table.total_records).toBe(flights.length);
    const { results } = await wrapped.json("up_spooler_aggregate", {
      spool_id: table.spool_id,
      filters: [{ column: "delay", operator: "gt", value: 60 }],
      aggregates: [{ function: "sum", column: "distance" }],
    });
    const miles = flights.reduce((sum, { delay, distance }) => (delay > 60 ? sum + distance : sum), 0);
    expect(results).toEqual([{ sum_distance: miles }]);
  });

  test("memory: small results are equal, and a large graph is spooled once", async () => {
    const { wrapped, same } = await both("memory");
    const entity = (at: number) => ({
      name: `host ${at}`,
      entityType: "host",
      observations: [`rack ${at % 7}`],
    });
    await same("create_entities", { entities: [entity(0)] });
    await same("read_graph");
    await wrapped.call("up_create_entities", {
      entities: Array.from({ length: 900 }, (_, at) => entity(at)),
    });
    const graph = await wrapped.call("up_read_graph");
    expect(graph.structuredContent).toBeUndefined();
    expect(JSON.parse(graph.content[0].text).data.spooled_data).toMatchObject([{ total_records: 900 }]);
  });

  test("everything: content, questions, resources, prompts and completions are equal", async () => {
    const { direct, wrapped, same } = await both("everything");
    await same("echo", { message: "é 😀" });
    await same("get-tiny-image");
    await same("get-resource-links", { count: 2 });
    await same("get-annotated-message", { messageType: "error", includeImage: true });
    await same("get-structured-content", { location: "Chicago" });
    await same("trigger-sampling-request", { prompt: "Hello" });
    await same("trigger-elicitation-request");

    const { resources } = await direct.client.listResources();
    expect((await wrapped.client.listResources()).resources).toEqual(resources);
    const { resourceTemplates } = await direct.client.listResourceTemplates();
    expect((await wrapped.client.listResourceTemplates()).resourceTemplates).toEqual(
      expect.arrayContaining(resourceTemplates),
    );
    const { uri } = resources[0];
    expect(unsigned(await wrapped.client.readResource({ uri }))).toEqual(
      await direct.client.readResource({ uri }),
    );
    const prompt = (name: string) => ({ name, arguments: { city: "Oslo" } });
    expect(unsigned(await wrapped.client.getPrompt(prompt("up_args-prompt")))).toEqual(
      await direct.client.getPrompt(prompt("args-prompt")),
    );
    const typed = (name: string) => ({
      ref: { type: "ref/prompt", name },
      argument: { name: "department", value: "S" },
    });
    expect(unsigned(await wrapped.client.complete(typed("up_completable-prompt")))).toEqual(
      await direct.client.complete(typed("completable-prompt")),
    );

    await wrapped.listen(uri);
    await wrapped.call("up_toggle-subscriber-updates");
    await eventually(() => expect(wrapped.heard("resources/updated")[0]).toMatchObject({ uri }));
  });
});
