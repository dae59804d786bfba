import { serverAddress } from "./store.js";

/** What every shell takes as plain text between double quotes. */
const PLAIN = /^[\w:/.,@+=*~#[\]-]+$/;

/** A model may run this command, so a scope that a shell would act on is left out of it. */
export function loginCommand(url: string, scope = ""): string {
  const address = serverAddress(url);
  const quoted = /^[\w:/.@%+~-]+$/.test(address) ? address : `'${address.replaceAll("'", "'\\''")}'`;
  const scopes = scope.split(" ").filter((one) => PLAIN.test(one));
  return `spindl login ${quoted}${scopes.length > 0 ? ` --scope "${scopes.join(" ")}"` : ""}`;
}

/** Only the user can mend this. The message ends with the command to run. */
export class SignInNeeded extends Error {
  override readonly name = "SignInNeeded";

  constructor(
    readonly url: string,
    reason: string,
    scope?: string,
  ) {
    super(`${reason}. Run: ${loginCommand(url, scope)}`);
  }
}
