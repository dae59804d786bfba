import { LOCAL_ROUTES, proofOf } from "@spindl/contracts/local-service";
import { sha256 } from "../encoding.js";
import type { Intercept } from "../http/listen.js";

/** What only the local service answers: who it is, and the request to stop, as Windows has no signal for that. */
export function localRoutes(token: string, stop: () => void): Intercept {
  const authorization = sha256(`Bearer ${token}`);
  return (request, response) => {
    const url = URL.parse(request.url ?? "", "http://localhost");
    if (url?.pathname === LOCAL_ROUTES.proof) {
      response.end(proofOf(token, url.searchParams.get("challenge") ?? ""));
      return true;
    }
    if (url?.pathname !== LOCAL_ROUTES.stop) return false;
    const isAllowed = sha256(request.headers.authorization ?? "") === authorization;
    response.writeHead(isAllowed ? 204 : 401).end(isAllowed ? stop : undefined);
    return true;
  };
}
