import { readFile } from "node:fs/promises";
import { messageOf, SpoolError, type SpoolerSettings } from "@spindl/contracts";
import type { SpoolConnection } from "@spindl/tool-kit";
import type { PrivateService, ServiceAddress } from "./private-service.js";

/** Read for each use, as the service may write the file after the adapter starts, or replace it. */
async function readToken(file: string): Promise<string> {
  try {
    return (await readFile(file, "utf8")).trim();
  } catch (error) {
    throw new SpoolError("SPOOLER_UNAVAILABLE", `Cannot read SPOOLER_TOKEN_FILE: ${messageOf(error)}`);
  }
}

/** The shared service if there is one, else a private one. Nothing is loaded or started before first need. */
export function connectSpooler(settings: SpoolerSettings): SpoolConnection & { close(): Promise<void> } {
  let privateService: Promise<PrivateService> | undefined;
  let closed = false;
  const clientOf =
    (locate: () => Promise<ServiceAddress>): SpoolConnection["primary"] =>
    async (who) => {
      const address = await locate();
      const { createSpoolClient } = await import("@spindl/contracts/client");
      return createSpoolClient({ ...address, ...who });
    };
  const own = clientOf(async () => {
    privateService ??= import("./private-service.js").then((module) => new module.PrivateService(settings));
    const service = await privateService;
    if (closed) throw new SpoolError("SPOOLER_UNAVAILABLE", "The adapter is closing.");
    return service.address();
  });
  const close = async (): Promise<void> => {
    closed = true;
    await (await privateService)?.close();
  };

  const { url, token, tokenFile } = settings;
  if (!url) return { primary: own, close };
  const shared = clientOf(async () => ({ url, token: token ?? (tokenFile && (await readToken(tokenFile))) }));
  return { primary: shared, fallback: own, close };
}
