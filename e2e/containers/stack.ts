// The compose stack as a user drives it. run.sh has built the image, and names the project.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { createSpoolClient } from "@spindl/contracts/client";
import { connectUrl, type Json } from "../support/adapter.js";
import { repoFile } from "../support/files.js";

const { CONTAINER_ENGINE: engine, COMPOSE, COMPOSE_PROJECT_NAME } = process.env;
if (!engine || COMPOSE_PROJECT_NAME !== "spindl-test") {
  throw new Error("These tests delete their project's volumes. Run them with: npm run test:containers");
}

async function run([program = "", ...args]: string[], env = {}) {
  const options = { cwd: repoFile(""), env: { ...process.env, ...env }, maxBuffer: 1e8 };
  return (await promisify(execFile)(program, args, options)).stdout.trim();
}

/** `serviceUrl` is where the files publish the service. `servers` is a folder in place of deploy/servers. */
export function stackOf(files: string[], serviceUrl: string, servers = "") {
  const command = [
    ...(COMPOSE ? [COMPOSE] : ["docker", "compose"]),
    ...files.flatMap((file) => ["-f", file]),
  ];
  const compose = (...args: string[]) =>
    run([...command, ...args], { SPINDL_SERVERS: servers, SPOOLER_PUBLIC_URL: "" });
  const exec = (service: string, line: string) => compose("exec", "-T", service, "sh", "-c", line);

  return {
    serviceUrl,
    compose,
    exec,
    /** Resolves once every health check has passed. */
    up: () =>
      compose("up", "--detach", "--wait", "--wait-timeout", "200").catch(async (error: Error) => {
        throw new Error(`${error.message}\n${await compose("logs", "--tail", "20")}`);
      }),
    /** What the engine knows of each service's container. */
    async containers(): Promise<Record<string, Json>> {
      const ids = (await compose("ps", "--all", "--quiet")).split("\n");
      const all: Json[] = JSON.parse(await run([engine, "inspect", ...ids]));
      return Object.fromEntries(all.map((one) => [one.Config.Labels["com.docker.compose.service"], one]));
    },
    admin: async () =>
      createSpoolClient({
        url: serviceUrl,
        token: await exec("spool", "cat /data/admin-token"),
        allOwners: true,
      }),
    flights: () => connectUrl("http://127.0.0.1:8001/mcp"),
    airports: () => connectUrl("http://127.0.0.1:8002/mcp"),
    serversToken: () => exec("servers", "cat /home/node/token"),
    servers: (token: string) =>
      connectUrl("http://127.0.0.1:8003/mcp", { headers: { authorization: `Bearer ${token}` } }),
  };
}

export type Stack = ReturnType<typeof stackOf>;
