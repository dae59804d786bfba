const MODES = ["prefer", "require", "verify-ca", "verify-full"];

function tlsSettings(url: string, env: NodeJS.ProcessEnv) {
  const given = new URLSearchParams(/\?(.*)/.exec(url)?.[1]);
  const authority = given.get("sslrootcert") ?? env.PGSSLROOTCERT;
  const usualMode = authority === "system" ? "verify-full" : env.PGSSLMODE;
  const mode = given.get("sslmode") ?? (given.has("ssl") ? undefined : usualMode);
  return { given, authority, mode };
}

/** A warning for `sslmode=require` or `prefer`, which sound safe but do not fully check the server's certificate. */
export function tlsWarning(url: string, env: NodeJS.ProcessEnv): string | undefined {
  const { authority, mode } = tlsSettings(url, env);
  if ((mode !== "require" && mode !== "prefer") || authority === "system") return undefined;
  const unchecked = authority ? "the host name in PostgreSQL's certificate" : "PostgreSQL's certificate";
  return `sslmode=${mode} encrypts, but does not check ${unchecked}. To check it, use sslmode=verify-full.`;
}

/**
 * The driver takes modes such as `require` for `verify-full`, and so refuses self-signed certificates that psql
 * accepts. This adds the parameters with which it checks what psql would. Of two with one name, it reads the last.
 */
export function withPsqlSslMode(url: string, env: NodeJS.ProcessEnv): string {
  const { given, authority, mode } = tlsSettings(url, env);
  if (!mode || !MODES.includes(mode) || given.has("uselibpqcompat")) return url;

  const added = new URLSearchParams({ uselibpqcompat: "true", sslmode: mode });
  if (authority === "system" || (mode === "verify-ca" && !authority)) {
    // Anyone can get a certificate from a public authority, so the host's name must match too.
    added.set("sslmode", "verify-full");
    added.set("sslrootcert", "");
  } else if (authority && !given.has("sslrootcert")) added.set("sslrootcert", authority);
  return `${url}${url.includes("?") ? "&" : "?"}${added}`;
}
