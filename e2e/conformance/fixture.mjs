// The tools, resources and prompts that the conformance suite's scenarios name. It knows nothing of spindl.
import { createHmac, randomBytes } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import {
  CLIENT_CAPABILITIES_META_KEY,
  inputRequired,
  ProtocolError,
  ResourceNotFoundError,
  Server,
} from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";

const PNG =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==";
const WAV = "UklGRiQAAABXQVZFZm10IBAAAAABAAEAQB8AAEAfAAABAAgAZGF0YQAAAAA=";
const image = { type: "image", data: PNG, mimeType: "image/png" };
const text = (value) => ({ type: "text", text: value });
const embedded = (uri) => ({
  type: "resource",
  resource: { uri, mimeType: "text/plain", text: "Embedded content." },
});
const reply = (...content) => ({ content });
const messages = (...blocks) => ({ messages: blocks.map((content) => ({ role: "user", content })) });

const form = (message, properties) => ({
  method: "elicitation/create",
  params: { message, requestedSchema: { type: "object", properties } },
});
const field = (name, type = "string") => form(`What is your ${name}?`, { [name]: { type } });
const sample = (prompt) => ({
  method: "sampling/createMessage",
  params: { ...messages(text(prompt)), maxTokens: 100 },
});
const roots = { method: "roots/list", params: {} };

/** Asks until every question has its answer. */
function asking(inputRequests, { inputResponses }, done = (answers) => reply(text(JSON.stringify(answers)))) {
  const answered = Object.keys(inputRequests).every((key) => inputResponses?.[key]);
  return answered ? done(inputResponses) : inputRequired({ inputRequests });
}

const key = randomBytes(16);
const signed = (step) => `${step}.${createHmac("sha256", key).update(String(step)).digest("hex")}`;

/** Asks one round after another, keeping its place in a signed state. */
function inRounds(rounds, request) {
  const state = request.requestState();
  const step = state === undefined ? 0 : Number.parseInt(state, 10);
  if (state !== undefined && state !== signed(step))
    throw new ProtocolError(-32602, "The state was changed.");
  if (step === rounds.length) return reply(text("state-ok"));
  return inputRequired({ inputRequests: rounds[step], requestState: signed(step + 1) });
}

async function thrice(values, send) {
  for (const value of values) await send(value).then(() => delay(50));
  return reply(text("Done."));
}

const choices = (...values) => values.map((value) => ({ const: value, title: value.toUpperCase() }));
const logging = (_, { log }) =>
  thrice(["Tool execution started", "Tool processing data", "Tool execution completed"], (line) =>
    log("info", line),
  );
const confirming = (_, request) => inRounds([{ confirm: field("ok", "boolean") }], request);

const tools = {
  test_simple_text: () => reply(text("This is a simple text response for testing.")),
  test_image_content: () => reply(image),
  test_audio_content: () => reply({ type: "audio", data: WAV, mimeType: "audio/wav" }),
  test_embedded_resource: () => reply(embedded("test://embedded-resource")),
  test_multiple_content_types: () =>
    reply(text("Multiple content types test:"), image, embedded("test://mixed")),
  test_error_handling: () => ({
    ...reply(text("This tool intentionally returns an error for testing")),
    isError: true,
  }),
  test_tool_with_logging: logging,
  test_logging_tool: logging,
  test_tool_with_progress: (_, { notify, _meta }) =>
    thrice(_meta?.progressToken === undefined ? [] : [0, 50, 100], (progress) =>
      notify({
        method: "notifications/progress",
        params: { progressToken: _meta.progressToken, progress, total: 100 },
      }),
    ),
  test_sampling: ({ prompt }, request) => asking({ sampled: sample(prompt) }, request),
  test_elicitation: ({ message }, request) =>
    asking({ user: form(message, { username: { type: "string" }, email: { type: "string" } }) }, request),
  test_elicitation_sep1034_defaults(_, request) {
    const defaults = form("Check the defaults.", {
      name: { type: "string", default: "John Doe" },
      age: { type: "integer", default: 30 },
      score: { type: "number", default: 95.5 },
      status: { type: "string", enum: ["active", "inactive", "pending"], default: "active" },
      verified: { type: "boolean", default: true },
    });
    return asking({ defaults }, request);
  },
  test_elicitation_sep1330_enums(_, request) {
    const options = { type: "string", enum: ["option1", "option2", "option3"] };
    const enums = form("Choose.", {
      untitledSingle: options,
      titledSingle: { type: "string", oneOf: choices("value1", "value2", "value3") },
      legacyEnum: { type: "string", enum: ["opt1", "opt2", "opt3"], enumNames: ["One", "Two", "Three"] },
      untitledMulti: { type: "array", items: options },
      titledMulti: { type: "array", items: { anyOf: choices("value1", "value2", "value3") } },
    });
    return asking({ enums }, request);
  },
  test_missing_capability: (_, request) => asking({ sampled: sample("Hello") }, request),
  test_streaming_elicitation: (_, request) => asking({ user_name: field("name") }, request),
  test_trigger_tool_change(_, __, server) {
    tools[`added_${Object.keys(tools).length}`] = () => reply(text("Added."));
    return server.sendToolListChanged().then(() => reply(text("Changed.")));
  },
  test_trigger_prompt_change: (_, __, server) =>
    server.sendPromptListChanged().then(() => reply(text("Changed."))),
  test_input_required_result_elicitation: (_, request) => asking({ user_name: field("name") }, request),
  test_input_required_result_sampling: (_, request) =>
    asking({ capital_question: sample("Capital of France?") }, request),
  test_input_required_result_list_roots: (_, request) => asking({ client_roots: roots }, request),
  test_input_required_result_request_state: confirming,
  test_input_required_result_tampered_state: confirming,
  test_input_required_result_multiple_inputs: (_, request) =>
    inRounds(
      [{ user_name: field("name"), greeting: sample("Generate a greeting"), client_roots: roots }],
      request,
    ),
  test_input_required_result_multi_round: (_, request) =>
    inRounds([{ step1: field("name") }, { step2: field("color") }], request),
  test_input_required_result_capabilities(_, request) {
    const { elicitation } = request.envelope[CLIENT_CAPABILITIES_META_KEY];
    return asking(elicitation ? { user_name: field("name") } : { greeting: sample("Hello") }, request);
  },
};

const string = { type: "string" };
const schemas = {
  test_custom_header: {
    properties: { region: { ...string, "x-mcp-header": "Region" } },
    required: ["region"],
  },
  json_schema_2020_12_tool: {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    $defs: {
      address: { $anchor: "addressDef", type: "object", properties: { street: string, city: string } },
    },
    properties: {
      name: string,
      address: { $ref: "#/$defs/address" },
      contactMethod: string,
      phone: string,
      email: string,
    },
    allOf: [{ anyOf: [{ required: ["phone"] }, { required: ["email"] }] }],
    if: { properties: { contactMethod: { const: "phone" } }, required: ["contactMethod"] },
    // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
    then: { required: ["phone"] },
    else: { required: ["email"] },
    additionalProperties: false,
  },
};
for (const name of Object.keys(schemas)) tools[name] = (args) => reply(text(JSON.stringify(args)));

const prompts = {
  test_simple_prompt: () => messages(text("This is a simple prompt for testing.")),
  test_prompt_with_arguments: ({ arg1, arg2 }) =>
    messages(text(`Prompt with arguments: arg1='${arg1}', arg2='${arg2}'`)),
  test_prompt_with_embedded_resource: ({ resourceUri }) =>
    messages(embedded(resourceUri), text("Process it.")),
  test_prompt_with_image: () => messages(image, text("Please analyze the image above.")),
  test_input_required_result_prompt: (_, request) =>
    asking({ user_context: field("context") }, request, (answers) => messages(text(JSON.stringify(answers)))),
};

const resources = {
  "test://static-text": { mimeType: "text/plain", text: "This is the content of the static text resource." },
  "test://static-binary": { mimeType: "image/png", blob: PNG },
  "test://watched-resource": { mimeType: "text/plain", text: "Watched." },
};

function read(uri) {
  const id = /^test:\/\/template\/([^/]+)\/data$/.exec(uri)?.[1];
  const found = id
    ? { mimeType: "application/json", text: JSON.stringify({ id, templateTest: true }) }
    : resources[uri];
  if (!found) throw new ResourceNotFoundError(uri);
  return { contents: [{ uri, ...found }] };
}

serveStdio(() => {
  const listChanged = true;
  const capabilities = {
    tools: { listChanged },
    prompts: { listChanged },
    resources: { subscribe: true },
    completions: {},
    logging: {},
  };
  const server = new Server({ name: "fixture", version: "1" }, { capabilities });
  const listed = (things, more) =>
    Object.keys(things).map((name) => ({ name, description: `Tests ${name}`, ...more(name) }));
  const handlers = {
    "tools/list": () => ({
      tools: listed(tools, (name) => ({ inputSchema: { type: "object", ...schemas[name] } })),
    }),
    "tools/call": (params, request) => tools[params.name](params.arguments, request, server),
    "prompts/list": () => ({ prompts: listed(prompts, () => ({})) }),
    "prompts/get": (params, request) => prompts[params.name](params.arguments, request),
    "resources/list": () => ({ resources: listed(resources, (uri) => ({ uri })) }),
    "resources/templates/list": () => ({
      resourceTemplates: [{ name: "template", uriTemplate: "test://template/{id}/data" }],
    }),
    "resources/read": ({ uri }) => read(uri),
    "resources/subscribe": () => ({}),
    "resources/unsubscribe": () => ({}),
    "completion/complete": () => ({ completion: { values: ["paris", "park"] } }),
  };
  for (const [method, handle] of Object.entries(handlers)) {
    server.setRequestHandler(method, ({ params }, { mcpReq }) => handle(params, mcpReq));
  }
  return server;
});
