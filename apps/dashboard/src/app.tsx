import type { ReactNode } from "react";
import { useParams } from "./address.js";
import { Overview } from "./overview/overview.js";
import { SessionGate } from "./session/session-gate.js";
import { SpoolPage } from "./spool/spool-page.js";

export function App(): ReactNode {
  const id = useParams().get("spool");
  return <SessionGate>{id ? <SpoolPage key={id} id={id} /> : <Overview />}</SessionGate>;
}
