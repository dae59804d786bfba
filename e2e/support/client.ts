import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import {
  type AddressInfo,
  connect,
  createServer as createTcpServer,
  type Server,
  type Socket,
} from "node:net";
import { onTestFinished } from "vitest";

/** The client's two ways to send, so that one suite covers both. */
export const TRANSPORTS = [
  { transport: "node:http", options: {} },
  { transport: "fetch", options: { fetch } },
];

export async function collect<Item>(items: AsyncIterable<Item>) {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const close = () => {
    server.close();
    cut();
  };
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, cut, close };
}

/** A server that is not the spool service, such as a proxy with an opinion. It lasts for one test. */
export const startStranger = (handle: RequestListener) => listen(createServer(handle));

/** A line to the service that a test can take down and bring back. */
export async function startLine(target: string) {
  let down = false;
  const { url, cut } = await listen(
    createTcpServer((near) => {
      if (down) return near.destroy();
      const far = connect(Number(new URL(target).port), "127.0.0.1").on("error", () => near.destroy());
      near.on("close", () => far.destroy());
      near.pipe(far).pipe(near);
    }),
  );
  const setDown = (isDown: boolean) => {
    down = isDown;
    if (down) cut();
  };
  return { url, setDown };
}
