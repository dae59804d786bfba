import type { Json } from "../support/adapter.js";
import type { Turn } from "./model-api.js";
import type { RealClient } from "./real-clients.js";

let calls = 0;

/** A test plays the model through this. Each move gives the text that the client then shows to the model. */
export class Model {
  constructor(
    private readonly client: RealClient,
    private turn: Turn,
    private readonly nextTurn: () => Promise<Turn>,
  ) {}

  /** The tools of the newest request. Deferred tools, and those of Codex's scripts, are not among them. */
  get tools() {
    return this.turn.tools;
  }

  /** All that the newest request holds, as JSON. */
  get context(): string {
    return JSON.stringify(this.turn.request);
  }

  /** Calls a server's tool. */
  call(server: string, tool: string, input: Json = {}) {
    return this.callNamed(this.client.toolName(server, tool), input);
  }

  /** Calls a tool by the client's name for it: from a script in Codex's code mode, and after a search if it is deferred. */
  async callNamed(name: string, input: Json = {}) {
    if (this.#find(name)) return this.move(name, input);
    if (this.#find("exec")) {
      const call = `await tools.${name.replace(/^tools\./, "")}(${JSON.stringify(input)})`;
      return this.script(
        `const r = ${call}; text(r.content?.map((b) => b.text).join("\\n") ?? r.output ?? r);`,
      );
    }
    if (this.#find("ToolSearch")) await this.move("ToolSearch", { query: `select:${name}` });
    if (this.#find("tool_search")) await this.move("tool_search", { query: name.replaceAll("__", " ") });
    return this.move(name, input);
  }

  shell(command: string) {
    return this.callNamed(...this.client.shell(command));
  }

  /** Runs JavaScript in Codex's code mode, and gives what it passed to `text`. */
  async script(code: string) {
    const shown = await this.move("exec", `// @exec: {"yield_time_ms": 120000}\n${code}`);
    return shown.replace(/^Script completed\n.*\nOutput:\n+/, "");
  }

  /** Starts a subagent, whose model `play` then plays. */
  async subagent(play: (model: Model) => Promise<unknown>, type?: string) {
    if (!this.client.subagent) throw new Error("The tests cannot start this client's subagents.");
    this.#send(...this.client.subagent(type));
    const subagent = new Model(this.client, await this.nextTurn(), this.nextTurn);
    await play(subagent);
    subagent.finish();
    this.turn = await this.nextTurn();
  }

  /** Makes exactly this call, whether or not such a tool is offered. */
  async move(name: string, input: Json): Promise<string> {
    const id = this.#send(name, input);
    this.turn = await this.nextTurn();
    const shown = this.turn.resultOf(id);
    if (shown === undefined)
      throw new Error(`The client gave no result of ${name}: ${this.context.slice(-2000)}`);
    return shown;
  }

  finish() {
    this.turn.answer();
  }

  #find(name: string) {
    return this.tools.find((tool) => [tool.name, `${tool.namespace}__${tool.name}`].includes(name));
  }

  #send(name: string, input: Json) {
    const tool = this.#find(name);
    const id = `call_${++calls}_`;
    this.turn.answer({ id, name: tool?.name ?? name, namespace: tool?.namespace, input });
    return id;
  }
}
