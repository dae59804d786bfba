import type { SpoolClient, Whoami } from "@spindl/contracts/client";
import { createContext, useContext } from "react";

export interface Session {
  client: SpoolClient;
  whoami: Whoami;
}

/** The service serves the dashboard, perhaps below a proxy's path. */
export const SERVICE_URL = new URL(".", location.href).href.replace(/\/$/, "");

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("useSession needs a SessionGate above it.");
  return session;
}
