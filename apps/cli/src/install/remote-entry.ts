// Turns a remote server's entry into a command that wraps it, and back.
import { isDeepStrictEqual } from "node:util";
import { membersOf } from "./clients.js";
import type { ConfigText } from "./files/config-text.js";
import { HEADER_VARIABLE } from "./marks.js";
import { commandMembers, type ServerEntry } from "./server-entry.js";

const URL_MEMBERS = ["httpUrl", "serverUrl", "url"];
/** Members with which the client itself signs in or connects, such as `oauth` and `bearer_token_env_var`. */
const CLIENTS_OWN = /auth|token|helper|scopes|env_http_headers|transport|audience|serviceaccount/i;

export const urlMemberOf = (entry: ServerEntry): string | undefined =>
  URL_MEMBERS.find((member) => typeof entry.get(member) === "string");

/** Why a command could not stand in for this remote server. */
export function remoteObstacle(entry: ServerEntry): string | undefined {
  const member = entry.config.keys(entry.path).find((key) => CLIENTS_OWN.test(key));
  if (member) return `only the client can act on its "${member}"`;
  if (entry.config.get(entry.envPath) !== undefined) return "it has both a URL and an environment";
  const hasOtherScheme = /^(?!https?:)[a-z+]+:/i.test(String(entry.get(urlMemberOf(entry) ?? "url")));
  return hasOtherScheme ? "its URL is not HTTP" : undefined;
}

export function wrapRemote(entry: ServerEntry, words: string[]): void {
  const { config, client, path } = entry;
  const urlMember = urlMemberOf(entry) ?? "url";
  const headersPath = [...path, membersOf(client).headers];
  const variables = config
    .keys(headersPath)
    .map((name, index) => [HEADER_VARIABLE + (index + 1), `${name}: ${config.get([...headersPath, name])}`]);
  const members = commandMembers(client, [...words, "--url", String(entry.get(urlMember))]);
  for (const [member, value] of Object.entries(members)) config.set([...path, member], value);
  if (variables.length > 0) config.set(entry.envPath, Object.fromEntries(variables));
  if (entry.get("type") !== undefined) config.set([...path, "type"], client.stdioType ?? "stdio");
  config.remove([...path, urlMember]);
  config.remove(headersPath);
}

/** Makes a remote entry again, with today's URL and headers under the member names that `original` had. */
export function unwrapRemote(entry: ServerEntry, original: ConfigText | undefined): void {
  const { config, client, path, envPath, words = [] } = entry;
  const before = (member: string): unknown => original?.get([...path, member]);
  const names = membersOf(client);
  const headers = config
    .keys(envPath)
    .filter((variable) => variable.startsWith(HEADER_VARIABLE))
    .map((variable) => String(config.get([...envPath, variable])).split(/: ?(.*)/s, 2));

  config.set([...path, URL_MEMBERS.find(before) ?? names.url], words[words.indexOf("--url") + 1]);
  if (headers.length > 0 || before(names.headers))
    config.set([...path, names.headers], Object.fromEntries(headers));
  const usualType = client.commandIsArray ? "remote" : "http";
  if (entry.get("type") !== undefined) config.set([...path, "type"], before("type") ?? usualType);
  for (const member of ["command", "args", names.env]) config.remove([...path, member]);

  const layout = original?.written(path);
  if (layout && isDeepStrictEqual(config.get(path), original?.get(path))) config.rewrite(path, layout);
}
