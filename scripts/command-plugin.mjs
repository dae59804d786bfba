// What the command's bundle leaves out. An adapter would parse it at each start, and never use it.

/** The SDK's default validator is Ajv, once for the client and once for the server. It also ships this small one. */
const SDK_SHIMS = `
export { CfWorkerJsonSchemaValidator as DefaultJsonSchemaValidator } from "@modelcontextprotocol/server/validators/cf-worker";
export { default as process } from "node:process";
export const CORS_IS_POSSIBLE = false;`;

export const commandPlugin = {
  name: "command",
  setup({ onResolve, onLoad }) {
    // It lies in the framework's bundle.
    onResolve({ filter: /^\.\/run\.js$/ }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /@modelcontextprotocol.+shimsNode\.mjs$/ }, () => ({ contents: SDK_SHIMS }));
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: 'export { default as en } from "./en.js";',
    }));
  },
};

export const hookPlugin = {
  name: "hook",
  setup({ onResolve, onLoad, resolve }) {
    // Each client that has a hook keeps its servers in JSON, and this library would be a third of the bundle.
    onLoad({ filter: /toml-syntax\.ts$/ }, () => ({ contents: "export const tomlSyntax = undefined;" }));
    // Drops each of our modules whose exports are unused.
    onResolve({ filter: /^\.|^@spindl/ }, async ({ path, pluginData, kind, resolveDir, importer }) => {
      if (pluginData || importer.includes("node_modules")) return undefined;
      return { ...(await resolve(path, { kind, resolveDir, pluginData: true })), sideEffects: false };
    });
  },
};
