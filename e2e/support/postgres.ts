import { execFile, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import pg from "pg";

const run = promisify(execFile);
const DEBIAN = "/usr/lib/postgresql";

/** The folder of the newest installed server, if there is one. */
export function postgresBinaries() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  return versions
    .map((version) => join(DEBIAN, version, "bin"))
    .find((bin) => existsSync(join(bin, "initdb")));
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** PostgreSQL refuses to run as root. */
async function account() {
  if (process.getuid?.() !== 0) return undefined;
  const id = async (flag: string) => Number((await run("id", [flag, "postgres"])).stdout);
  return { uid: await id("-u"), gid: await id("-g") };
}

/** Starts a program, and waits until its log says that it is ready. */
async function startServer(program: string, args: string[], options: SpawnOptions, readyText: string) {
  const child = spawn(program, args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
  const closed = once(child, "close");
  const lines: string[] = [];
  await new Promise((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      if (line.includes(readyText)) resolve(undefined);
      lines.push(line);
    });
    closed.then(() => reject(new Error(`${program} did not start:\n${lines.join("\n")}`)), reject);
  });
  return { child, closed };
}

/**
 * Starts a PostgreSQL of its own on loopback, with the default, durable settings. With `tls` it takes only
 * encrypted connections there, and has a self-signed certificate in another host's name.
 */
export async function startPostgres({ tls = false } = {}) {
  const bin = postgresBinaries();
  if (!bin) throw new Error(`No PostgreSQL under ${DEBIAN}. Install it with: apt-get install postgresql`);
  const folder = mkdtempSync(join(tmpdir(), "spindl-postgres-"));
  const user = await account();
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  const data = join(folder, "data");
  await run(
    join(bin, "initdb"),
    ["-D", data, "-U", "spindl", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"],
    options,
  );
  const port = await freePort();
  const urlOf = (database: string) => `postgres://spindl@127.0.0.1:${port}/${database}`;

  const certificate = join(data, "server.crt");
  if (tls) {
    const subject = [
      "-subj",
      "/CN=another.example",
      "-out",
      certificate,
      "-keyout",
      join(data, "server.key"),
    ];
    await run("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject], options);
    writeFileSync(join(data, "pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust\nlocal all all trust\n");
  }
  const args = ["-D", data, "-h", "127.0.0.1", "-p", String(port), "-k", folder, "-c", `ssl=${tls}`];
  const launch = () => startServer(join(bin, "postgres"), args, options, "ready to accept connections");

  async function query(url: string, text: string) {
    const client = new pg.Client(url);
    await client.connect();
    return client
      .query(text)
      .then(({ rows }) => rows)
      .finally(() => client.end());
  }

  let server = await launch();
  let databases = 0;
  const socket = `host=${folder}&port=${port}`;
  /** Stops it as a crash would, with no checkpoint. */
  const crash = async () => {
    server.child.kill("SIGQUIT");
    await server.closed;
  };
  return {
    /** The parameters of an address that reach it by its Unix socket. */
    socket,
    certificate,
    query,
    crash,
    async resume() {
      server = await launch();
    },
    /** The address of a new, empty database. */
    async createDatabase(options = "") {
      const name = `spools${++databases}`;
      await query(`${urlOf("postgres")}?${socket}`, `CREATE DATABASE ${name} ${options}`);
      return urlOf(name);
    },
    /** Starts Debian's PgBouncer in front of it, with the default settings, which include session mode. */
    async startPooler() {
      const poolerPort = await freePort();
      const settings = `
[databases]
* = host=127.0.0.1 port=${port} user=spindl
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${poolerPort}
unix_socket_dir =
auth_type = any`;
      writeFileSync(join(folder, "pgbouncer.ini"), settings);
      const pooler = await startServer("/usr/sbin/pgbouncer", ["pgbouncer.ini"], options, "process up");
      return {
        urlFor: (url: string) => url.replace(`:${port}/`, `:${poolerPort}/`),
        async stop() {
          pooler.child.kill("SIGKILL");
          await pooler.closed;
        },
      };
    },
    async stop() {
      await crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;
