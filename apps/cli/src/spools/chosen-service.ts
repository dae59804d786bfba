import { existsSync } from "node:fs";
import { LOCAL_SERVICE, messageOf, readSettings, SPOOLER_SETTINGS, SpoolError } from "@spindl/contracts";
import { createSpoolClient, type SpoolClient } from "@spindl/contracts/client";
import { localFolder } from "@spindl/contracts/local-service";
import { locateService, type ServiceAddress } from "@spindl/core";

/** Where `spindl serve` listens unless told otherwise. */
const SERVE_URL = "http://127.0.0.1:7700";

export interface ServiceFlags {
  url?: string;
  allOwners?: boolean;
}

function givenUrl(flags: ServiceFlags): string | undefined {
  return readSettings({ url: SPOOLER_SETTINGS.url }, process.env, { url: flags.url }).url;
}

export function chosenUrl(flags: ServiceFlags): string {
  return givenUrl(flags) ?? (existsSync(localFolder()) ? LOCAL_SERVICE : SERVE_URL);
}

/** In the container of `spindl serve`, the address that a command reaches it by may be of no use to a browser. */
export function publicUrl(flags: ServiceFlags): string | undefined {
  if (givenUrl(flags) !== undefined || chosenUrl(flags) !== SERVE_URL) return undefined;
  return readSettings({ publicUrl: SPOOLER_SETTINGS.publicUrl }, process.env).publicUrl;
}

export function chosenService(flags: ServiceFlags): Promise<ServiceAddress> {
  const { token, tokenFile } = SPOOLER_SETTINGS;
  return locateService(chosenUrl(flags), readSettings({ token, tokenFile }, process.env));
}

export async function chosenClient(flags: ServiceFlags): Promise<SpoolClient> {
  return createSpoolClient({ ...(await chosenService(flags)), allOwners: flags.allOwners });
}

const isAbsent = (error: unknown): boolean =>
  error instanceof SpoolError && ["SPOOL_NOT_FOUND", "SPOOLER_UNAVAILABLE"].includes(error.code);

/** Asks about spools by their ids. Given no address, those that the local service lacks may be with `spindl serve`. */
export async function askHolder<Answer>(
  flags: ServiceFlags,
  ask: (client: SpoolClient) => Promise<Answer>,
): Promise<Answer> {
  const askAt = async (url: string): Promise<Answer> => ask(await chosenClient({ ...flags, url }));
  const url = chosenUrl(flags);
  return askAt(url).catch((first) => {
    if (givenUrl(flags) !== undefined || url === SERVE_URL || !isAbsent(first)) throw first;
    return askAt(SERVE_URL).catch((second) => {
      if (isAbsent(second)) throw first;
      if (!(second instanceof SpoolError && second.code === "UNAUTHORIZED")) throw second;
      throw new Error(
        `${messageOf(first)} The service at ${SERVE_URL} may have it, but needs its SPOOLER_TOKEN.`,
      );
    });
  });
}
