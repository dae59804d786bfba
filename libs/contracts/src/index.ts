// The router and the client have entry points of their own, so that an adapter starts without loading tRPC.
export * from "./clients.js";
export * from "./errors.js";
export * from "./exact-json.js";
export * from "./language.js";
export * from "./limits.js";
export * from "./loopback.js";
export * from "./nearest.js";
export * from "./paginate.js";
export * from "./parts.js";
export * from "./replies.js";
export * from "./requests.js";
export * from "./settings.js";
export * from "./spools.js";
export * from "./sql-names.js";
export * from "./sql-tokens.js";
export * from "./text.js";
export * from "./transformer.js";
