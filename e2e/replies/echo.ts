// `wrap` around a server that gives back whatever result a test sends it.
import { type ClientOptions, connectAdapter, type Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";

export const many = <Item>(count: number, make: (n: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index + 1));

/** About twenty tokens for each sentence. */
export const prose = (sentences: number, between = " ") =>
  many(
    sentences,
    (n) => `On day ${n} the committee met again and put the question of the harbour wall to its members.`,
  ).join(between);

export const resultOf = (...texts: Json[]) => ({ content: texts.map((text) => ({ type: "text", text })) });
export const textsOf = (reply: Json): string[] => reply.content.map(({ text }: Json) => text);

export async function wrapEcho(flags: string[], options: ClientOptions & { app?: boolean } = {}) {
  const server = [
    process.execPath,
    repoFile("e2e/replies/fixtures/echo.mjs"),
    ...(options.app ? ["--app"] : []),
  ];
  const wrapped = await connectAdapter(["wrap", "--prefix=up", ...flags, "--", ...server], "stdio", options);
  return {
    ...wrapped,
    echo: (result: Json) => wrapped.call("up_echo", { result }),
    /** Follows `next_offset` to the end. */
    async readAll(tool: string, args: Json, check = (_reply: Json) => {}) {
      let text = "";
      for (let offset = 0; offset !== null; ) {
        const reply = await wrapped.call(tool, { ...args, offset });
        check(reply);
        const slice = JSON.parse(reply.content[0].text);
        text += slice.text;
        offset = slice.next_offset;
      }
      return text;
    },
  };
}
