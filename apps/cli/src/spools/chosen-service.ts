import { existsSync } from "node:fs";
import { LOCAL_SERVICE, readSettings, SPOOLER_SETTINGS } from "@spindl/contracts";
import { createSpoolClient, type SpoolClient } from "@spindl/contracts/client";
import { localFolder } from "@spindl/contracts/local-service";
import type { ServiceAddress } from "@spindl/core";
import { locateService } from "@spindl/core";

/** Where `spindl serve` listens unless told otherwise. */
const SERVE_URL = "http://127.0.0.1:7700";

export interface ServiceFlags {
  url?: string;
  allOwners?: boolean;
}

export function chosenUrl(flags: ServiceFlags): string {
  const { url } = readSettings({ url: SPOOLER_SETTINGS.url }, process.env, { url: flags.url });
  return url ?? (existsSync(localFolder()) ? LOCAL_SERVICE : SERVE_URL);
}

export function chosenService(flags: ServiceFlags): Promise<ServiceAddress> {
  const { token, tokenFile } = SPOOLER_SETTINGS;
  return locateService(chosenUrl(flags), readSettings({ token, tokenFile }, process.env));
}

export async function chosenClient(flags: ServiceFlags): Promise<SpoolClient> {
  return createSpoolClient({ ...(await chosenService(flags)), allOwners: flags.allOwners });
}
