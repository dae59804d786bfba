import { Server, type ServerContext } from "@modelcontextprotocol/server";
import { isJsonObject, stringifyJson } from "@spindl/contracts";
import { VERSION } from "@spindl/core/version";
import type { Adapter } from "../adapter.js";
import {
  type Channel,
  type ClientCall,
  callerOf,
  createClientCall,
  directChannel,
  type Era,
  type Fields,
  identityOf,
  invalidParams,
  peerOf,
} from "../calls/client-call.js";
import { log } from "../log.js";
import { LISTS, type ListName } from "../resources-and-prompts/provider.js";

// Resources and prompts can appear at any time, and a client learns capabilities only once.
const CAPABILITIES = {
  tools: { listChanged: true },
  resources: { listChanged: true, subscribe: true },
  prompts: { listChanged: true },
  completions: {},
  logging: {},
};

/** The adapter as one client sees it: for a connection, or for one modern HTTP request. */
export function createServer(adapter: Adapter, era: Era, opening?: Request): Server {
  const { runner, resourcesAndPrompts, parked } = adapter;
  const prefixOf = (request?: Request): string | undefined => adapter.instancePrefix(request, opening);
  const server = new Server(
    { name: adapter.name, version: VERSION },
    { capabilities: CAPABILITIES, instructions: runner.instructions(prefixOf()) },
  );

  /** Runs work that may ask the client something. The result's type is the method's own. */
  function serve<Result>(
    params: Fields,
    context: ServerContext,
    work: (call: ClientCall) => Promise<Fields>,
  ): Promise<Result> {
    const prefix = prefixOf(context.http?.req);
    const start = (channel: Channel): Promise<Fields> =>
      work(createClientCall(server, context, prefix, channel));
    if (era === "legacy") return start(directChannel(context)) as Promise<Result>;
    // A copy, as the tool may change its arguments.
    const { _meta, ...asked } = structuredClone(params);
    const binding = [identityOf(callerOf(context.http?.authInfo)), prefix, context.mcpReq.method, asked];
    return parked.serve(context, binding, start) as Promise<Result>;
  }

  server.setRequestHandler(
    "tools/list",
    (_, context) =>
      ({ tools: runner.listTools(prefixOf(context.http?.req), peerOf(server, context)) }) as never,
  );
  for (const name of Object.keys(LISTS) as ListName[]) {
    server.setRequestHandler(
      LISTS[name].method,
      async (_, { http }) => ({ [name]: await resourcesAndPrompts.list(name, prefixOf(http?.req)) }) as never,
    );
  }
  server.setRequestHandler("resources/read", ({ params }, context) =>
    serve(params, context, (call) => {
      log("info", "read", { uri: params.uri, caller: call.caller });
      return resourcesAndPrompts.read(params, call);
    }),
  );
  server.setRequestHandler("prompts/get", ({ params }, context) =>
    serve(params, context, (call) => {
      log("info", "prompt", { prompt: params.name, caller: call.caller });
      return resourcesAndPrompts.getPrompt(params, call);
    }),
  );
  server.setRequestHandler("completion/complete", ({ params }, context) => {
    const call = createClientCall(server, context, prefixOf(context.http?.req), directChannel(context));
    return resourcesAndPrompts.complete(params, call) as never;
  });

  // As middleware, since a handler's result is parsed again, which drops the fields that the SDK does not know.
  server.use("tools/call", async ({ params = {} }: { params?: Fields }, context) => {
    const { name } = params;
    const args = params.arguments ?? {};
    if (typeof name !== "string" || !isJsonObject(args)) {
      throw invalidParams("tools/call takes a name and an object of arguments.");
    }
    return serve(params, context, async (call) => {
      const result = await runner.callTool(name, args, call);
      if (result.structuredContent === undefined) return result;
      // The SDK's HTTP transports cannot write a bigint.
      const sendable = opening ? JSON.parse(stringifyJson(result)) : result;
      const outputSchema = adapter.registry.entries(call.instancePrefix).get(name)?.definition?.outputSchema;
      return server.projectCallToolResult(sendable, outputSchema as Fields | undefined);
    });
  });
  return server;
}
