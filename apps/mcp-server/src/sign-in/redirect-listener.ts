// The issuer sends the user's browser back to a loopback address. If the browser is on another machine, that address
// does not load, and the user pastes its address here instead.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createInterface } from "node:readline";
import { deferred } from "../deferred.js";

/** The same each time, so that it can be registered with an issuer. */
export const USUAL_REDIRECT_URI = "http://127.0.0.1:7717/callback";
const WAIT_MINUTES = 15;

export interface RedirectListener {
  redirectUri: string;
  /** Ties a redirect to this login, so that neither another login nor a web page can end it. */
  state: string;
  /** Waits for the redirect, from the browser or from standard input, and gives its query. */
  receive(tell: (text: string) => void): Promise<URLSearchParams>;
  close(): void;
}

async function listenAt(server: Server, url: URL): Promise<boolean> {
  // Browsers try both of localhost's addresses.
  const host = url.hostname === "localhost" ? "127.0.0.1" : url.hostname.replace(/^\[|\]$/g, "");
  return once(server.listen(Number(url.port || 80), host), "listening").then(
    () => true,
    () => false,
  );
}

/** Listens at `given`, or else at the usual address, on any free port if its own is busy. */
export async function listenForRedirect(given?: string): Promise<RedirectListener> {
  const state = randomBytes(24).toString("base64url");
  const redirect = deferred<URLSearchParams>();
  const accept = (address: string): boolean => {
    const query = new URLSearchParams(/\?([^#\s"']*)/.exec(address)?.[1]);
    const ours = query.get("state") === state && (query.has("code") || query.has("error"));
    if (ours) redirect.resolve(query);
    return ours;
  };
  const server = createServer((request, response) => {
    const ours = accept(request.url ?? "");
    response.writeHead(ours ? 200 : 400, { "content-type": "text/plain", connection: "close" });
    response.end(
      ours
        ? "spindl has the answer. You can close this tab and go back to the terminal."
        : "This is not the sign-in that spindl is waiting for. Use the address that it printed last.",
    );
  });

  const url = new URL(given ?? USUAL_REDIRECT_URI);
  if (!(await listenAt(server, url))) {
    url.port = "0";
    if (given || !(await listenAt(server, url))) {
      const busy = given ?? USUAL_REDIRECT_URI;
      throw new Error(`the port of ${busy} is not free. End what uses it, or give another --redirect-uri`);
    }
    url.port = String((server.address() as AddressInfo).port);
  }

  return {
    redirectUri: given ?? url.href,
    state,
    receive(tell) {
      const lines = createInterface({ input: process.stdin, terminal: false }).on("line", (line) => {
        if (line.trim() && !accept(line)) {
          tell("That is not this sign-in's redirect. Paste the whole address, with its code= and state=.");
        }
      });
      const late = new Error(`no answer came within ${WAIT_MINUTES} minutes`);
      const timer = setTimeout(redirect.reject, WAIT_MINUTES * 60_000, late);
      return redirect.promise.finally(() => {
        clearTimeout(timer);
        lines.close();
        process.stdin.destroy();
      });
    },
    close() {
      server.close();
      // A browser keeps spare connections open, which would hold the process.
      setTimeout(() => server.closeAllConnections(), 200).unref();
    },
  };
}
