import type { ReactNode } from "react";
import { useParams } from "./address.js";
import { Overview } from "./overview/overview.js";
import { SpoolScreen } from "./spool/spool-screen.js";
import { SqlScreen } from "./sql/sql-screen.js";

export function App(): ReactNode {
  const params = useParams();
  const id = params.get("spool");
  if (id) return <SpoolScreen key={id} id={id} />;
  return params.has("sql") ? <SqlScreen /> : <Overview />;
}
