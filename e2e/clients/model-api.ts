// A model API on loopback, whose every turn is decided by a test.
import { EventEmitter, on } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import type { Json } from "../support/adapter.js";
import { sendJson, serve } from "../wrap/hosted-server.js";
import { type Call, DIALECTS, type Tool } from "./dialects.js";

/** A request that waits for the model's move. */
export interface Turn {
  request: Json;
  tools: Tool[];
  resultOf(id: string): string | undefined;
  answer(call?: Call): void;
}

function sendEvents(response: ServerResponse, events: Json[]) {
  const lines = events.map(
    (event) => `${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`,
  );
  response.writeHead(200, { "content-type": "text/event-stream" }).end(lines.join(""));
}

export async function startModelApi() {
  const arrivals = new EventEmitter();
  const turns = on(arrivals, "turn");

  async function receive(incoming: IncomingMessage, response: ServerResponse) {
    const [path = ""] = (incoming.url ?? "").split("?");
    const body = await text(incoming);
    if (/count_?tokens$/i.test(path)) {
      // The vendors' own tokenizers are not public, so this one stands in.
      const tokens = countTokens(body, { disallowedSpecial: new Set() });
      return sendJson(response, 200, { input_tokens: tokens, totalTokens: tokens });
    }
    const dialect = DIALECTS.find((each) => each.path.test(path));
    if (!dialect || !body) return response.writeHead(404).end();
    const request = JSON.parse(body);
    const answer = (call?: Call) => {
      const events = dialect.events(request, call);
      return path.endsWith(":generateContent")
        ? sendJson(response, 200, events[0])
        : sendEvents(response, events);
    };
    const tools = dialect.tools(request);
    // Clients also ask for such things as a title, and then offer no tools.
    if (tools.length === 0) return answer();
    arrivals.emit("turn", {
      request,
      tools,
      answer,
      resultOf: (id: string) => dialect.resultOf(request, id),
    });
  }

  return {
    url: (await serve(receive)).origin,
    nextTurn: async (): Promise<Turn> => (await turns.next()).value[0],
  };
}
