import { createRequire } from "node:module";

/** The path of the service's code, which is built apart so that no adapter loads SQLite. */
export const serviceProgram = (): string => createRequire(import.meta.url).resolve("#service");
