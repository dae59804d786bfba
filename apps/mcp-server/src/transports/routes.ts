import type { ServerResponse } from "node:http";
import type { AuthInfo } from "@modelcontextprotocol/server";

/** Writes the response itself, as the SDK's SSE transport must. */
export type Takeover = (outgoing: ServerResponse) => Promise<void>;

/** By path. The first is the one that clients are given. */
export type Routes = Record<string, (request: Request, authInfo?: AuthInfo) => Promise<Response | Takeover>>;
