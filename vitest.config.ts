import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const local = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const paths: Record<string, [string]> = JSON.parse(readFileSync(local("tsconfig.base.json"), "utf8"))
  .compilerOptions.paths;

/** Suites that need more than Node, or more than seconds. Each has an npm script of its own. */
const SUITES = [
  "slow",
  "browser",
  "office",
  "postgres",
  "conformance",
  "package",
  "clients",
  "windows",
  "containers",
  "soak",
];
const project = (name: string, include: string, options: object = {}) => ({
  extends: true as const,
  test: { name, include: [`{apps,libs,e2e}/**/${include}`], ...options },
});
const reports = process.env.TEST_REPORTS;

// Nx sets this. Beside NO_COLOR it would make every process that a test starts print a warning.
delete process.env.FORCE_COLOR;

export default defineConfig({
  resolve: {
    alias: Object.entries(paths).map(([name, [path]]) => ({
      find: new RegExp(`^${name.replace("*", "(.*)")}$`),
      replacement: local(path).replace("*", "$1"),
    })),
  },
  test: {
    // Most tests wait for other processes, so no core is kept free.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    ...(reports && { reporters: ["default", "json"], outputFile: `${reports}/${process.pid}.json` }),
    projects: [
      project("default", "*.test.{ts,tsx}", {
        exclude: [`**/*.{${SUITES}}.test.ts`],
        // Each of the many processes that these tests start would read the certificates, and none has a use for them.
        env: { NODE_EXTRA_CA_CERTS: "" },
        isolate: false,
        setupFiles: ["e2e/support/fresh-modules.ts"],
      }),
      ...SUITES.map((suite) => project(suite, `*.${suite}.test.ts`)),
    ],
  },
});
