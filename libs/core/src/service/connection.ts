import { readFile } from "node:fs/promises";
import { LOCAL_SERVICE, messageOf, SpoolError, type SpoolerSettings } from "@spindl/contracts";
import { PrivateService, type ServiceAddress } from "./private-service.js";
import type { SpoolConnection } from "./spool-store.js";

/** Read for each use, as the service may write the file after the adapter starts, or replace it. */
async function readToken(file: string): Promise<string> {
  try {
    return (await readFile(file, "utf8")).trim();
  } catch (error) {
    throw new SpoolError("SPOOLER_UNAVAILABLE", `Cannot read SPOOLER_TOKEN_FILE: ${messageOf(error)}`);
  }
}

/** Where the service that a SPOOLER_URL names is now. The local one is started if need be. */
export async function locateService(
  url: string,
  { token, tokenFile }: Pick<SpoolerSettings, "token" | "tokenFile">,
): Promise<ServiceAddress> {
  if (url === LOCAL_SERVICE) return (await import("./local-service.js")).localService();
  return { url, token: token ?? (tokenFile && (await readToken(tokenFile))) };
}

/**
 * The shared service if there is one, else a private one. Nothing is started before first need.
 * With `readElsewhere`, the tools that read the spools are in another process.
 */
export function connectSpooler(
  settings: SpoolerSettings,
  { readElsewhere = false } = {},
): SpoolConnection & { close(): Promise<void> } {
  const privateService = new PrivateService(settings);
  const clientOf =
    (locate: () => Promise<ServiceAddress>): SpoolConnection["primary"] =>
    async (who) => {
      const [address, { createSpoolClient }] = await Promise.all([
        locate(),
        import("@spindl/contracts/client"),
      ]);
      return { ...createSpoolClient({ ...address, ...who }), url: address.url };
    };
  const own = clientOf(() => privateService.address());
  const close = (): Promise<void> => privateService.close();

  const { url } = settings;
  if (!url) return { primary: own, prepare: () => privateService.prepare(), close };
  const shared = clientOf(() => locateService(url, settings));
  // No tool could read a private spool, so the client gets what it would get without spindl.
  if (readElsewhere) return { primary: shared, sendsUnstoredWhole: true, close };
  return { primary: shared, fallback: own, close };
}
