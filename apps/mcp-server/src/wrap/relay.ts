import type { Client, ClientCapabilities } from "@modelcontextprotocol/client";
import type { Server, ServerEvent } from "@modelcontextprotocol/server";
import type { Question } from "@spindl/tool-kit";
import { type Era, NO_TIMEOUT } from "../calls/client-call.js";
import { LIST_CHANGED } from "../protocol/follow-changes.js";
import { QUESTIONS } from "./greeting.js";
import type { OpenCalls, Users } from "./open-calls.js";

/** Whom the upstreams work for. */
export interface Audience {
  era: Era;
  capabilities: ClientCapabilities;
  users: Users;
  /** The one client, if it can be spoken to outside a call. Resolves once it is initialised. */
  resident?: Promise<Server>;
}

/** Passes on what an upstream sends of its own accord: questions, logs and changes. */
export function relay(
  client: Client,
  { resident }: Audience,
  calls: OpenCalls,
  onChange: (event: ServerEvent) => void,
): void {
  client.fallbackRequestHandler = async ({ method, params }, { mcpReq: { signal } }) => {
    const known = Object.values(QUESTIONS).find((name) => name === method);
    if (!known) throw Object.assign(new Error("Method not found"), { code: -32601 });
    const question: Question = { method: known, params };
    if (!resident) return calls.ask(question, signal);
    return (await resident).request(question, { signal, timeout: NO_TIMEOUT });
  };

  client.setNotificationHandler("notifications/message", async ({ params }) => {
    if (resident) await (await resident).sendLoggingMessage(params);
    else await calls.sole?.log(params.level, params.data, params.logger);
  });
  client.setNotificationHandler("notifications/elicitation/complete", async (notification) => {
    await ((await resident) ?? calls.sole?.client)?.notification(notification);
  });
  client.setNotificationHandler("notifications/resources/updated", ({ params: { uri } }) =>
    onChange({ kind: "resource_updated", uri }),
  );
  for (const kind of Object.keys(LIST_CHANGED) as (keyof typeof LIST_CHANGED)[]) {
    client.setNotificationHandler(LIST_CHANGED[kind], () => onChange({ kind }));
  }
}
