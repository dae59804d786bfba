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

/** Drops each of our modules whose exports are unused. Otherwise one import from an index builds all its schemas. */
export const onlyWhatIsUsed = {
  name: "only-what-is-used",
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^\.|^@spindl/ }, async ({ path, pluginData, kind, resolveDir, importer }) => {
      if (pluginData || importer.includes("node_modules")) return undefined;
      return { ...(await resolve(path, { kind, resolveDir, pluginData: true })), sideEffects: false };
    });
  },
};
