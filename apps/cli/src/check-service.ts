import { LOCAL_SERVICE, type SpoolerSettings } from "@spindl/contracts";
import { createSpoolClient } from "@spindl/contracts/client";
import { locateService } from "@spindl/core";
import { explain } from "./exit.js";

const ANSWER_MS = 10_000;

/** Whether an adapter could store a result in this service, in a line for people. */
export async function checkService(
  url: string,
  settings: SpoolerSettings,
): Promise<{ ok: boolean; line: string }> {
  try {
    const address = await locateService(url, settings);
    const signal = AbortSignal.timeout(ANSWER_MS);
    const asked = createSpoolClient(address).whoami({ signal });
    const { role } = await asked.catch((error: unknown) => {
      throw signal.aborted ? new Error(`${address.url} did not answer within ${ANSWER_MS / 1000} s.`) : error;
    });
    if (role === "read")
      throw new Error(`The token for ${address.url} may only read, so no result can be stored.`);
    return { ok: true, line: `service: ready at ${address.url}${url === LOCAL_SERVICE ? " (local)" : ""}` };
  } catch (error) {
    return { ok: false, line: `service: failed: ${explain(error)}` };
  }
}
