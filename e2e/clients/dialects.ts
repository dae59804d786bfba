// The four model APIs that the clients speak, as far as a model that only calls tools needs them.
import type { Json } from "../support/adapter.js";

export interface Tool {
  name: string;
  namespace?: string;
  description?: string;
  schema?: Json;
}

/** A string as `input` is the free text of a tool such as Codex's `exec`. */
export interface Call {
  id: string;
  name: string;
  namespace?: string;
  input: Json;
}

export interface Dialect {
  path: RegExp;
  tools(request: Json): Tool[];
  /** The text that the request gives as the result of a call. */
  resultOf(request: Json, id: string): string | undefined;
  /** The events of a turn that makes this call. Without one, the turn ends with some words. */
  events(request: Json, call?: Call): Json[];
}

const WORDS = "Done.";
let turns = 0;

const textOf = (content: Json): string =>
  typeof content === "string"
    ? content
    : content.map((part: Json) => part.text ?? JSON.stringify(part)).join("\n");

const anthropic: Dialect = {
  path: /\/messages$/,
  tools: ({ tools = [] }) => tools.map((tool: Json) => ({ ...tool, schema: tool.input_schema })),
  resultOf({ messages }, id) {
    const block = messages
      .flatMap(({ content }: Json) => content)
      .find((part: Json) => part.tool_use_id === id);
    return block && textOf(block.content);
  },
  events({ model }, call) {
    const usage = { input_tokens: 1, output_tokens: 1 };
    const [content_block, delta] = call
      ? [
          { type: "tool_use", id: call.id, name: call.name, input: {} },
          { type: "input_json_delta", partial_json: JSON.stringify(call.input) },
        ]
      : [
          { type: "text", text: "" },
          { type: "text_delta", text: WORDS },
        ];
    const message = { id: `msg_${++turns}`, type: "message", role: "assistant", model, content: [], usage };
    return [
      { type: "message_start", message },
      { type: "content_block_start", index: 0, content_block },
      { type: "content_block_delta", index: 0, delta },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason: call ? "tool_use" : "end_turn" }, usage },
      { type: "message_stop" },
    ];
  },
};

function responseItem(call?: Call) {
  if (!call) return { type: "message", role: "assistant", content: [{ type: "output_text", text: WORDS }] };
  const { id: call_id, name, namespace, input } = call;
  if (name === "tool_search")
    return { type: "tool_search_call", call_id, execution: "client", arguments: input };
  return typeof input === "string"
    ? { type: "custom_tool_call", call_id, name, namespace, input }
    : { type: "function_call", call_id, name, namespace, arguments: JSON.stringify(input) };
}

const openAiResponses: Dialect = {
  path: /\/responses$/,
  // Tools that were searched for arrive among the input.
  tools: (request) =>
    [request, ...request.input]
      .flatMap((holder) => holder.tools ?? [])
      .flatMap((tool) => tool.tools?.map((member: Json) => ({ ...member, namespace: tool.name })) ?? tool)
      .map((tool) => ({ ...tool, name: tool.name ?? tool.type, schema: tool.parameters })),
  resultOf({ input }, id) {
    const item = input.find(({ type, call_id }: Json) => call_id === id && type.endsWith("_output"));
    return item && textOf(item.output ?? JSON.stringify(item.tools));
  },
  events(_request, call) {
    const id = `resp_${++turns}`;
    const usage = { input_tokens: 1, output_tokens: 1, total_tokens: 2 };
    return [
      { type: "response.created", response: { id } },
      { type: "response.output_item.done", item: responseItem(call) },
      { type: "response.completed", response: { id, usage } },
    ];
  },
};

const openAiChat: Dialect = {
  path: /\/chat\/completions$/,
  tools: ({ tools = [] }) =>
    tools.map((tool: Json) => ({ ...tool[tool.type], schema: tool[tool.type].parameters })),
  resultOf({ messages }, id) {
    const message = messages.find(({ tool_call_id }: Json) => tool_call_id === id);
    return message && textOf(message.content);
  },
  events({ model }, call) {
    const chunk = { id: `chat_${++turns}`, object: "chat.completion.chunk", created: 1, model };
    const called = call && { name: call.name, arguments: JSON.stringify(call.input) };
    const said = call
      ? { tool_calls: [{ index: 0, id: call.id, type: "function", function: called }] }
      : { content: WORDS };
    const usage = { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 };
    return [
      { ...chunk, choices: [{ index: 0, delta: { role: "assistant", ...said } }] },
      { ...chunk, choices: [{ index: 0, delta: {}, finish_reason: call ? "tool_calls" : "stop" }], usage },
    ];
  },
};

const google: Dialect = {
  path: /generateContent$/i,
  tools: ({ tools = [] }) =>
    tools
      .flatMap(({ functionDeclarations = [] }: Json) => functionDeclarations)
      .map((tool: Json) => ({ ...tool, schema: tool.parametersJsonSchema })),
  resultOf({ contents }, id) {
    const parts = contents.flatMap(({ parts }: Json) => parts);
    const response = parts.find((part: Json) => part.functionResponse?.id?.endsWith(id))?.functionResponse
      .response;
    return response && (response.output ?? response.error ?? JSON.stringify(response));
  },
  events({ generationConfig }, call) {
    const part = call
      ? { functionCall: { id: call.id, name: call.name, args: call.input }, thoughtSignature: btoa("none") }
      : { text: generationConfig?.responseMimeType === "application/json" ? "{}" : WORDS };
    const usageMetadata = { promptTokenCount: 1, candidatesTokenCount: 1, totalTokenCount: 2 };
    return [
      { candidates: [{ content: { role: "model", parts: [part] }, finishReason: "STOP" }], usageMetadata },
    ];
  },
};

export const DIALECTS = [anthropic, openAiResponses, openAiChat, google];
