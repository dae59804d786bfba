import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** Starts the spool service and the flights and airports adapters, as docker-compose.yml does. */
export async function startStack({ ports = [0, 0, 0], env = {}, flags = [] } = {}) {
  const children = [];
  const own = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SPOOLER|SPINDL)_/.test(name)),
  );

  async function start(args, port, settings) {
    const child = spawn(process.execPath, ["dist/cli.js", ...args, "--port", port], {
      env: { ...own, ...settings },
    });
    let log = "";
    child.stderr.on("data", (chunk) => {
      log = (log + chunk).slice(-4000);
    });
    const ended = once(child, "close").then(() => new Error(log.trim() || `spindl ${args[0]} ended.`));
    children.push({ child, ended });
    const url = await Promise.race([
      once(createInterface(child.stdout), "line").then(([line]) => line),
      ended,
    ]);
    if (url instanceof Error) throw url;
    return url;
  }

  async function stop() {
    for (const { child } of children) child.kill();
    await Promise.all(children.map(({ ended }) => ended));
  }

  try {
    const spool = await start(["serve"], ports[0], env);
    const [flights, airports] = await Promise.all(
      ["flights", "airports"].map((name, index) =>
        start(["run", `dist/examples/${name}.js`, "--transport", "http", ...flags], ports[index + 1], {
          SPOOLER_URL: spool,
        }),
      ),
    );
    return { spool, flights, airports, stop, failure: Promise.race(children.map(({ ended }) => ended)) };
  } catch (error) {
    await stop();
    throw error;
  }
}
