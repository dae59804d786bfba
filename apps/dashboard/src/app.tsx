import type { ReactNode } from "react";
import { useParams } from "./address.js";
import { Overview } from "./overview/overview.js";
import { SpoolPage } from "./spool/spool-page.js";
import { SqlPage } from "./sql/sql-page.js";

export function App(): ReactNode {
  const params = useParams();
  const id = params.get("spool");
  if (id) return <SpoolPage key={id} id={id} />;
  return params.has("sql") ? <SqlPage /> : <Overview />;
}
